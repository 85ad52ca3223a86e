"""One trial of MOCOPS, told before its outcome is applied."""

from typing import Literal, NamedTuple

import numpy as np

from paretoscope.engine.algorithms.base import Context
from paretoscope.engine.algorithms.shared_phases import from_to, number
from paretoscope.engine.algorithms.swarm.particles import Particles
from paretoscope.engine.explaining.marks import Arrows, Bars, Gaussians, Links, Mark, Points, Volume
from paretoscope.engine.explaining.narrator import Narrator, joined
from paretoscope.engine.indicators import contribution
from paretoscope.problems.problem import Array

PICKING, PROPOSING, COMPARING, KEEPING = range(4)  # the lines of the steps

Criterion = Literal["violation", "contribution", "distance to the ideal point"]


class Proposal(NamedTuple):
    particle: int
    trial: Particles  # one row
    step_size: float  # σ, which it was drawn with
    next_step_size: float
    criterion: Criterion
    success: bool


def tell(narrator: Narrator, context: Context, swarm: Particles, ideal: Array, proposal: Proposal) -> None:
    i, trial, step, next_step, criterion, success = proposal
    x, f, reference = swarm.X[[i]], swarm.F[[i]], context.evaluate.reference
    feasible = swarm.feasible_objectives
    others = np.delete(feasible, i, axis=0)
    others = others[np.isfinite(others).all(axis=1)]
    own, tried = (contribution(feasible, i, F, reference) for F in (feasible[i], trial.feasible_objectives[0]))
    particle = Points("chosen", "The particle", X=x, F=f)
    share = [Volume("chosen", "Its contribution", F=f, reference=reference, less=others)] if own else []

    caption = f"Particle {i + 1} of {len(swarm.X):,} is picked at random; "
    if own:
        caption += f"without it the set would lose a hypervolume of {number(narrator.volume(own))}: its contribution."
    elif swarm.violation[i] > 0:
        caption += "it is infeasible, so it contributes no hypervolume."
    else:
        beaten = (others <= f).all(axis=1).any()
        why = "another is at least as good in every objective" if beaten else "it lies beyond the reference point"
        caption += f"{why}, so it contributes no hypervolume."
    covered = Volume("member", "The others' hypervolume", F=others, reference=reference, dim=True)
    narrator.phase(PICKING, "Particle", caption, covered, *share, particle)
    if own:
        caption = "Its contribution is the region that it dominates and no other particle does."
        narrator.phase(PICKING, "Contribution", caption, covered, *share, particle, close_up=True)

    widths = context.problem.start_widths
    spread = Gaussians("guide", "Its steps, out to 2σ", X=x, spread=step * widths[None])
    caption = f"Its step is drawn from a normal distribution, with σ = {number(step)} of each variable's range."
    narrator.phase(PROPOSING, "Spread", caption, spread, particle, close_up=step < 0.02)

    attempt = Points("new", "Trial", X=trial.X, F=trial.F, notes=["trial"])
    way = Links("new", X=joined(x, trial.X), F=joined(f, trial.F))
    caption = (
        f"The trial point has the objectives {narrator.objectives(trial.F[0])}, against {narrator.objectives(f[0])}."
    )
    if np.isinf(trial.violation[0]) or np.isinf(swarm.violation[i]):
        caption = f"The trial point {'fails to evaluate' if np.isinf(trial.violation[0]) else 'can be evaluated'}."
    narrator.phase(PROPOSING, "Trial", caption, covered, *share, spread, way, particle, attempt, close_up=step < 0.02)

    marks: list[Mark] = []
    if criterion == "contribution":
        before, after, opening = narrator.volume(own), narrator.volume(tried), "The particle's contribution"
        gain = Volume("new", "Its contribution at the trial", F=trial.F, reference=reference, less=others)
        marks = [covered, *share, *([gain] if tried else [])]
    elif criterion == "violation":
        before, after, opening = swarm.violation[i], trial.violation[0], "Constraints come first, and the violation"
    else:
        before, after = np.linalg.norm([f[0] - ideal, trial.F[0] - ideal], axis=1)
        opening = "It contributes nothing at either place, so the distance to the ideal point decides: that"
        ends = joined(ideal, np.vstack([f, trial.F]))
        marks = [covered, Links("guide", F=ends), Points("guide", "Ideal point", F=ideal[None], notes=["ideal"])]
    if np.isfinite(before + after):
        change = from_to(before, after)
        marks.append(Bars("guide", criterion.capitalize(), values={"Before": before, "At the trial": after}))
    else:
        change = "is unbounded wherever the evaluation fails"
    reason, outcome = f"its {criterion} {change}", "kept" if success else "refused"
    narrator.ask("Will the step be kept?", ["Kept", "Refused"], 0 if success else 1, f"{reason.capitalize()}.")
    narrator.phase(COMPARING, "Comparison", f"{opening} {change}.", *marks, particle, attempt, close_up=True)

    if success:
        move = Arrows("kept", X=way.X, F=way.F)
        marks = [move, Points("guide", "Where it was", X=x, F=f), Points("kept", "Kept", X=trial.X, F=trial.F)]
    else:
        marks = [Links("dropped", X=way.X, F=way.F), particle, Points("dropped", "Refused", X=trial.X, F=trial.F)]
    caption = "The step is kept, and the particle moves" if success else "The step is refused, and the particle stays"
    caption += f"; by the 1/5 rule, σ {from_to(step, next_step)}." if next_step != step else "."
    rest = np.arange(len(swarm.X)) != (i if success else -1)
    narrator.backdrop(Points("member", "Solutions", X=swarm.X[rest], F=swarm.F[rest]))
    narrator.phase(KEEPING, "Verdict", caption, *marks, close_up=step < 0.02)
    narrator.gist(f"Particle {i + 1}'s step is {outcome}: {reason}.", *marks)

    texts = ["It was not picked in this iteration, and stays where it is."] * len(swarm.X)
    texts[i] = f"It was picked, and its step was {outcome}: {reason}."
    parents = np.append(np.full(len(texts), -1), i)[:, None]
    texts.append(f"The trial of particle {i + 1}. It was {outcome}: {reason}.")
    narrator.stories(np.vstack([swarm.X, trial.X]), np.vstack([swarm.F, trial.F]), texts, parents)
