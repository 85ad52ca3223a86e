"""The one design that the Navigate slider, or a preference handle, points at."""

from dataclasses import dataclass

import numpy as np

from paretoscope.app.views.look import Look, preview
from paretoscope.app.views.surface import place_of
from paretoscope.engine import Iteration
from paretoscope.engine.algorithms.bezier.nets import Surface
from paretoscope.engine.parts import Curve, Model
from paretoscope.problems.problem import Array, Problem


@dataclass(frozen=True)
class Design:
    x: Array
    f: Array
    place: str  # where on the front it is, in words
    row: int | None = None  # if it is one of the solutions on show


def importance(it: Iteration, look: Look) -> Array:
    weights = np.array([1 - look.position, look.position]) if it.problem.n_obj == 2 else look.importance + 1e-6
    return weights / weights.sum()


def _evaluated(problem: Problem, x: Array, place: str) -> Design:
    f = np.full(problem.n_obj, np.nan) if problem.costly else preview(problem, x[None])[0, : problem.n_obj]
    return Design(problem.rounded(x), f, place)


def navigated(it: Iteration, look: Look, among: Array | None = None) -> Design | None:
    """None if no solution is feasible. It steps through the rows of the mask `among`, if any is on the front."""
    if surface := it.part(Surface):
        place = "/".join(f"{100 * weight:.0f}" for weight in place_of(look)) + "%"
        return _evaluated(it.problem, surface.at(place_of(look))[0], place)
    if curve := it.part(Curve):
        return _evaluated(it.problem, curve.at(look.position)[0], f"t = {look.position:.2f}")
    if model := it.part(Model):
        return _evaluated(it.problem, model.design(importance(it, look)), "learned design")
    order = it.order[among[it.order]] if among is not None and among[it.order].any() else it.order
    if len(order) == 0:
        return None
    rank = round(look.position * (len(order) - 1))
    row = int(order[rank])
    return Design(it.X[row], it.F[row], f"{rank + 1} of {len(order)}", row)
