"""How the visitor has chosen to look at a run, and what all views draw alike."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paretoscope.app.views.drawing import Layer
from paretoscope.engine import Iteration
from paretoscope.engine.algorithms.bezier.nets import Net
from paretoscope.engine.evaluation.evaluator import attempt
from paretoscope.engine.parts import Curve, Hyperplane, Model
from paretoscope.problems.problem import Array, Objective, Problem, Variable, require_count

NON_DOMINATED, DOMINATED, INFEASIBLE, SKIPPED = range(4)  # as in paint.js
MAX_BACKGROUND_POINTS = 1000
MAX_ARROWS = 250
MAX_OVERLAYS = 7  # the theme has eight colours, and a learned model may need one
MAX_RESAMPLE = 2000
PENALTY = 1e6  # the least that people return for "this design is no good"


@dataclass(frozen=True, eq=False)
class Overlay:
    """A front to compare with."""

    label: str
    F: Array


def _share(value: Any) -> float:
    return min(max(0.0, float(value)), 1.0)


@dataclass
class Look:
    variables: tuple[int, ...]  # the columns of X and of F on the axes
    objectives: tuple[int, ...]
    importance: Array  # for a learned model of three or more objectives; on a Bézier triangle, of its corners
    layers: set[str] = field(default_factory=set)
    measure: str = ""
    selection: Array = field(default_factory=lambda: np.empty(0, int))
    position: float = 0.5  # along the front or the curve
    resample: int = 0  # extra points to show along a curve
    landscape: str = "rank"
    belief: str = "all"  # which landscapes of a surrogate model
    viewports: dict[str, tuple[float, ...]] = field(default_factory=dict)  # x0, x1, y0, y1 by plot
    overlays: list[Overlay] = field(default_factory=list)
    version: int = 0  # changes when the axes should start afresh

    @classmethod
    def at(cls, problem: Problem) -> "Look":
        objectives = (0, 1, 2) if problem.n_obj == 3 else (0, 1)
        return cls((0, min(1, problem.n_var - 1)), objectives, np.full(problem.n_obj, 0.5))

    def pick_axis(self, problem: Problem, name: str, value: str) -> None:
        """`name` is "variables" or "objectives", and then 0 or 1. The value "all" asks for 3-D."""
        space, side = name.split()
        count, columns = (problem.n_var, self.variables) if space == "variables" else (problem.n_obj, self.objectives)
        if value == "all" and space == "objectives" and count == 3:
            self.objectives = (0, 1, 2)
            return
        pair, column = list(columns[:2]), int(value) % count
        if column in pair:
            pair[pair.index(column)] = pair[int(side)]
        pair[int(side)] = column
        setattr(self, "variables" if space == "variables" else "objectives", tuple(pair))

    def pick_landscape(self, style: str) -> None:
        self.landscape = "contours" if style == "contours" else "rank"

    def navigate(self, position: Any) -> None:
        self.position = _share(position)

    def weigh(self, objective: int, importance: Any) -> None:
        self.importance[objective] = _share(importance)

    def resample_to(self, count: int) -> None:
        require_count("The number of points", count, 0, MAX_RESAMPLE)
        self.resample = count

    def watch(self, plot: str, ranges: list[float]) -> None:
        """Note the ranges that a plot has settled on, for its landscape."""
        x0, x1, y0, y1 = map(float, ranges)
        if plot in ("decision", "objective") and x0 < x1 and y0 < y1 and np.isfinite(x1 - x0 + y1 - y0):
            self.viewports[plot] = (x0, x1, y0, y1)

    def selected(self, it: Iteration) -> Array:
        return self.selection[self.selection < len(it.X)]


def axis_label(quantity: Variable | Objective) -> str:
    label = f"{quantity.name} ({quantity.unit})" if quantity.unit else quantity.name
    return f"{label}, maximised" if isinstance(quantity, Objective) and quantity.maximize else label


def preview(problem: Problem, X: Array) -> Array:
    """Objectives and then constraints, for a picture alone. NaN where the function fails."""
    with np.errstate(all="ignore"):
        width = problem.n_obj + len(problem.constraints)
        Y = attempt(problem.function, width, np.ascontiguousarray(problem.rounded(X)))[0]
    return np.where(np.isfinite(Y), Y, np.nan)


def _without_penalties(rows: Array) -> Array:
    """Without the rows, however many, whose value is huge and lies far beyond a quarter or more that vary."""
    if np.abs(rows).max() < PENALTY or len(rows) < 4:
        return rows
    sizes, kept = np.sort(np.abs(rows), axis=0), np.ones(len(rows), bool)
    gaps = (sizes[1:] >= PENALTY) & (sizes[1:] > 1e4 * sizes[:-1]) & (sizes[:-1] > sizes[0])
    gaps[: len(rows) // 4 - 1] = False
    for column in np.flatnonzero(gaps.any(axis=0)):
        kept &= np.abs(rows[:, column]) <= sizes[gaps[:, column].argmax(), column]
    return rows[kept] if kept.any() else rows


def extent(points: Array) -> tuple[Array, Array]:
    """The lowest and highest value in each column, leaving out the few wild ones that would flatten a plot."""
    total = points.sum(axis=1)
    rows = points if np.isfinite(total).all() else points[np.isfinite(total)]
    if len(rows) == 0:
        return np.zeros(points.shape[1]), np.ones(points.shape[1])
    ordered = np.sort(_without_penalties(rows), axis=0)
    low, high = ordered[len(ordered) // 8], ordered[-1 - len(ordered) // 8]
    reach = np.where(high > low, 30 * (high - low), np.inf)
    tame = (ordered >= low - reach) & (ordered <= high + reach)
    return np.where(tame, ordered, np.inf).min(axis=0), np.where(tame, ordered, -np.inf).max(axis=0)


def thinned(rows: Array, most: int = MAX_BACKGROUND_POINTS) -> Array:
    return rows[:: -(-len(rows) // most) or 1]


def styling(it: Iteration, rows: Array | slice = slice(None)) -> dict[str, Any]:
    """What decides each solution's mark, and the kinds of mark for the legend."""
    status = np.where(it.non_dominated, NON_DOMINATED, DOMINATED).astype(np.uint8)
    curve = None if it.part(Net) else it.part(Curve)  # a net has no navigational order
    if curve:
        status[:] = SKIPPED
        status[curve.order] = NON_DOMINATED
    status[it.violation > 0] = INFEASIBLE
    plane = it.part(Hyperplane)
    kinds = [NON_DOMINATED, SKIPPED if curve else DOMINATED]
    if it.problem.constraints or it.failures:
        kinds.append(INFEASIBLE)
    return {"status": status[rows], "kinds": kinds} | ({"shade": plane.preference[rows]} if plane else {})


def solutions_layer(it: Iteration, points: Array, drag: str = "") -> Layer:
    # A learned set is a continuum, which large dots would hide.
    size = float(np.clip(14 / len(points) ** 0.3, 1.3, 2.2 if it.part(Model) else 5))
    return Layer("solutions", "solutions", points, size=size, glide=True, drag=drag, extra=styling(it))


def arrows_layer(points: Array, directions: Array) -> Layer:
    heading = {"directions": thinned(directions, MAX_ARROWS), "rides": int(len(points) <= MAX_ARROWS)}
    return Layer("arrows", "arrows", thinned(points, MAX_ARROWS), "muted", "Direction", glide=True, extra=heading)


def marker_layer(point: Array, row: int | None = None) -> Layer:
    """A marker on a solution names its row, and so glides with it."""
    return Layer(
        "marker", "points", point[None], "marker", "Navigator", size=8, shape="diamond", glide=True, extra={"row": row}
    )
