"""One iteration of MOGO, told by one particle."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paretoscope.engine.algorithms.base import Context
from paretoscope.engine.algorithms.shared_phases import from_to, number, pull_back_marks
from paretoscope.engine.algorithms.swarm.particles import Particles
from paretoscope.engine.explaining.marks import Arrows, Gaussians, Mark, Points, Volume
from paretoscope.engine.explaining.narrator import Narrator, counted, joined
from paretoscope.engine.indicators import hypervolume
from paretoscope.problems.problem import Array

CLIMBING, PULLING, DESCENDING, MOVING = range(4)  # the lines of the steps
VISIBLE_STEP = 0.02
WITHOUT_GRADIENT = {
    "stay": "stay where they are",
    "sum": "descend the sum of the objectives",
    "normalised": "descend every objective evenly",
}


class Bearings(NamedTuple):
    """What the particles steered by."""

    gradient: Array  # g = ∂HV/∂f
    jacobians: Array
    headings: Array
    step_size: float
    rule: str  # for dominated particles


def _merits(gradient: Array, jacobians: Array) -> Array:
    """A good example has room on all its sides, and objectives that pull it neither the same way nor opposite ways."""
    first, last = jacobians[:, 0, :2], jacobians[:, -1, :2]  # in the variables that are plotted
    angles = np.arctan2(first[:, -1], first[:, 0]) - np.arctan2(last[:, -1], last[:, 0])
    return np.abs(gradient).min(axis=1) * (0.1 + np.abs(np.sin(angles)))


def tell(narrator: Narrator, context: Context, old: Particles, new: Particles, bearings: Bearings) -> None:
    gradient, jacobians, headings, step, rule = bearings
    problem, reference = context.problem, context.evaluate.reference
    widths, climbing = problem.start_widths, np.asarray(gradient.any(axis=1))
    i = narrator.follow(old.X, int(np.where(old.violation > 0, -1, _merits(gradient, jacobians)).argmax()))
    x, f, example = old.X[i], old.F[i], Points("chosen", "The example", X=old.X[[i]], F=old.F[[i]])

    caption = (
        f"{climbing.sum():,} of {counted(len(old.X), 'particle')} can add hypervolume, each fastest along its arrow"
    )
    tails = old.F[climbing]
    marks: list[Mark] = [
        Arrows("guide", "Gradient g", F=joined(tails, tails - np.abs(gradient[climbing])), to_scale=False)
    ]
    weights = np.zeros(problem.n_obj)
    if climbing[i]:
        weights = gradient[i] / gradient[i].sum()
        shares = ", ".join(f"{w:.2f} on {each.name}" for w, each in zip(weights, problem.objectives, strict=True))
        caption += f"; a longer side of the shaded region gains more, so the example puts a weight of {shares}"
        others = np.delete(old.feasible_objectives, i, axis=0)
        others = others[np.isfinite(others).all(axis=1)]
        marks.insert(0, Volume("chosen", "Its contribution", F=f[None], reference=reference, less=others))
    elif rule != "stay" or old.violation[i] > 0:
        slopes = np.linalg.norm(jacobians[i] * widths, axis=1) if rule == "normalised" else np.ones(problem.n_obj)
        weights = np.divide(1, slopes, out=weights, where=slopes > 0)
        weights = weights / (weights.sum() or 1)
    narrator.phase(CLIMBING, "Gradient", f"{caption}.", *marks, example)

    if old.violation[i] > 0:
        caption, marks = "The example is infeasible, so it follows the slope of its violation instead.", [example]
    else:
        listed_weights = " and ".join(f"{weight:.2f}" for weight in weights)
        caption = (
            "The Jacobian J gives a direction in decision space for each objective; summed with the same weights, "
            f"{listed_weights}, they are the particle's heading Jᵀg."
        )
        marks = list(pull_back_marks(x, f, jacobians[i] * widths**2, weights, problem))
    narrator.phase(PULLING, "Pull back", caption, *marks, close_up=True)

    infeasible = old.violation > 0
    idle = ~climbing & ~infeasible
    caption = f"Dominated or outside the reference box, {counted(int(idle.sum()), 'particle')} can add no hypervolume"
    caption += f"; such particles {WITHOUT_GRADIENT[rule]}"
    caption += f", and the {infeasible.sum():,} infeasible descend their violation." if infeasible.any() else "."
    images = np.where(infeasible[:, None], np.nan, np.einsum("ikj,ij->ik", jacobians, headings))
    rows = ~climbing & headings.any(axis=1)
    ways = Arrows(
        "new",
        "Headings",
        X=joined(old.X[rows], (old.X + headings)[rows]),
        F=joined(old.F[rows], (old.F + images)[rows]),
        to_scale=False,
    )
    narrator.phase(
        DESCENDING, "Dominated", caption, ways, Points("new", "No gradient", X=old.X[~climbing], F=old.F[~climbing])
    )

    narrator.phase(
        MOVING,
        "Step size",
        f"However steep the gradient, a step has the length σ = {number(step)} of the variables' ranges; the "
        "objectives follow as the problem allows, which is seldom straight along g.",
        Gaussians("guide", "Within σ", X=x[None], spread=step * widths[None] / 2),
        Arrows("kept", "Its step", X=joined(x, new.X[i]), F=joined(f, new.F[i])),
        example,
        close_up=True,
    )

    moved = (old.X != new.X).any(axis=1)
    before, after = (narrator.volume(hypervolume(each.feasible_objectives, reference)) for each in (old, new))
    caption = f"{counted(int(moved.sum()), 'particle')} moved at once, and the hypervolume {from_to(before, after)}."
    moves = Arrows("kept", "Moves", X=joined(old.X[moved], new.X[moved]), F=joined(old.F[moved], new.F[moved]))
    drawn = moves if step > VISIBLE_STEP else replace(moves, label="Moves, much enlarged", to_scale=False)
    narrator.backdrop(Points("member", "Before", X=old.X, F=old.F, dim=True))
    narrator.phase(MOVING, "Move", caption, drawn, Points("kept", "After", X=new.X, F=new.F))
    narrator.gist(caption, moves)

    reasons = np.select(
        [~moved, infeasible, climbing],
        ["It does not move.", "It is infeasible, and descends its violation.", "It climbs the hypervolume's gradient."],
        f"It adds no hypervolume, and such particles {WITHOUT_GRADIENT[rule]}.",
    ).tolist()
    for particles in (old, new):
        narrator.stories(particles.X, particles.F, reasons)
