"""All that has been evaluated, the models that are made of it, and the gain that they expect of a design."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from paretoscope.engine.algorithms.ehvi.improvement import Floor, expected_improvement, open_boxes, shortfall
from paretoscope.engine.algorithms.ehvi.process import Process, one_thread
from paretoscope.engine.evaluation.survey import without_penalties
from paretoscope.engine.indicators import dominance_ranks, non_dominated
from paretoscope.engine.parts import Surrogate
from paretoscope.engine.steering.warp import Warp
from paretoscope.problems.problem import Array, Problem

MAX_MODELLED = 300  # the cost of a model grows with the cube of its points
MARGIN = 0.3  # of the front's extent, between its worst values and the reference point
LEAST_TRADE_OFF = 0.01
USUAL_SPREADS = 3  # a value this far above the median, in units of its distance from the best, is still taken as it is


@dataclass
class Observations:
    """Arrays are replaced and never changed, so a copy of this is a snapshot."""

    X: Array
    F: Array  # inf where the evaluation failed
    G: Array  # the constraints; likewise
    violation: Array
    parameters: Array  # θ for each objective, each constraint, and failing
    fitted_at: Array  # for each of them, how many points were known when θ was last fitted


def to_cube(problem: Problem, X: Array) -> Array:
    width = problem.start_widths
    return np.asarray((X - problem.start_lower) / np.where(width > 0, width, 1))


def from_cube(problem: Problem, U: Array) -> Array:
    """Search points that stand exactly on a design, so that the models see integers as they are evaluated."""
    X = (problem.start_lower * (1 - U) + problem.start_upper * U).clip(problem.lower, problem.upper)
    if problem.discrete:
        X[:, problem.discrete] = problem.encode(problem.decode(X))[:, problem.discrete]
    return np.asarray(X)


def _fairly_traded(front: Array) -> Array:
    """Without the points that are on the front only for a minute gain at a great loss, and would stretch its extent."""
    width = np.ptp(front, axis=0)
    shares = (front - front.min(axis=0)) / np.where(width > 0, width, 1)
    return front[non_dominated(shares + LEAST_TRADE_OFF * shares.sum(axis=1, keepdims=True))]


def _tamed(y: Array, kept_up_to: float) -> Array:
    """A few huge values would decide the whole model, though all that matters of them is that they are bad."""
    middle = np.median(y)
    unit = max(middle, kept_up_to) - y.min()
    limit = max(middle + USUAL_SPREADS * unit, kept_up_to)
    return np.minimum(y, limit) + unit * np.log1p((y - limit).clip(min=0) / unit) if unit > 0 else y


class Belief:
    """Everything is computed when it is first needed. Without a `reference`, one is put behind the front.

    Where preferences warp the objectives, the models learn the true values, which are smooth, and the improvement is
    that of the warped ones.
    """

    def __init__(self, problem: Problem, known: Observations, reference: Array | None, warp: Warp | None) -> None:
        self.problem, self.known, self._given_reference, self.warp = problem, replace(known), reference, warp

    @cached_property
    def true(self) -> Array:
        return self.warp.true(self.known.F) if self.warp else self.known.F

    @cached_property
    def usable(self) -> Array:
        """A mask of the evaluations that gave true values: no failure, and no penalty such as 1e30."""
        worked = np.isfinite(self.known.violation) & np.isfinite(self.known.F).all(axis=1)
        worked &= np.isfinite(self.known.G).all(axis=1)
        if worked.any():
            Y = np.hstack([self.true, self.known.G])[worked]
            ordinary = np.isfinite(np.apply_along_axis(without_penalties, 0, Y)).all(axis=1)
            worked[worked] = ordinary | ~ordinary.any()
        return np.asarray(worked)

    @cached_property
    def best(self) -> Array:
        """The rows of the front, or else the least violating one."""
        violation = self.known.violation
        front = non_dominated(np.where(violation[:, None] == 0, self.known.F, np.nan))
        return np.flatnonzero(front) if front.any() else np.array([violation.argmin()])

    @cached_property
    def front(self) -> Array:
        return self.known.F[self.best[(self.known.violation[self.best] == 0) & self.usable[self.best]]]

    @cached_property
    def least_violation(self) -> float:
        return float(self.known.violation[self.usable].min(initial=np.inf))

    @cached_property
    def reference(self) -> Array:
        if self._given_reference is not None:
            return self._given_reference
        F = self.known.F[self.usable] if self.usable.any() else np.zeros((1, self.problem.n_obj))
        front = _fairly_traded(self.front) if len(self.front) else F
        # A front of one point has no extent, and neither has an objective that has been constant.
        extent = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), np.ptp(F, axis=0))
        return np.asarray(front.max(axis=0) + MARGIN * np.where(extent > 0, extent, 1))

    @cached_property
    def modelled(self) -> Array:
        """The rows that the models know: all, or of too many the first, the latest, and the best."""
        count, share = len(self.known.X), MAX_MODELLED // 6
        if count <= MAX_MODELLED:
            return np.arange(count)
        ranks = dominance_ranks(np.where(self.known.violation[:, None] == 0, self.known.F, np.nan))
        ranks[:share] = ranks[-share:] = -1
        scattered = np.arange(count) * 0.6180339887 % 1
        return np.sort(
            np.lexsort((scattered, self.known.violation.clip(max=1e300) * (ranks >= 0), ranks))[:MAX_MODELLED]
        )

    @cached_property
    def training_sets(self) -> list[tuple[Array, Array]]:
        """Points and values for each objective and constraint, and if any has failed, for failing: 1 or -1."""
        U, usable = to_cube(self.problem, self.known.X[self.modelled]), self.usable[self.modelled]
        if not usable.any():
            return []
        F, G = self.true[self.modelled[usable]], self.known.G[self.modelled[usable]]
        front = self.warp.true(self.front) if self.warp else self.front
        worst = _fairly_traded(front).max(axis=0) if len(front) else F.min(axis=0)
        columns = [*(_tamed(y, limit) for y, limit in zip(F.T, worst, strict=True)), *(_tamed(y, 0) for y in G.T)]
        failing = [] if usable.all() else [(U, np.where(usable, -1.0, 1.0))]
        return [(U[usable], y) for y in columns] + failing

    @cached_property
    def processes(self) -> list[Process]:
        found = [Process(θ, *data) for θ, data in zip(self.known.parameters, self.training_sets, strict=False)]
        failed = to_cube(self.problem, self.known.X[self.modelled[~self.usable[self.modelled]]])
        # Nothing more can be learnt where evaluating fails, so no doubt must lure the search there.
        return [process.believing(failed) for process in found[:-1]] + found[-1:] if len(failed) else found

    @cached_property
    def boxes(self) -> Array:
        return open_boxes(self.front, self.reference)

    @cached_property
    def floors(self) -> list[Floor]:
        """A best value that many designs share, such as no error at all, is likely the least there is.

        A normal belief always leaves room below it, and would keep spending evaluations on that hope.
        """
        F = self.known.F[self.usable]
        ties = (F - F.min(axis=0) <= 1e-9 * np.ptp(F, axis=0)).sum(axis=0)
        return [Floor(level, 1 / count**2) for level, count in zip(F.min(axis=0), ties, strict=True)]

    def predict_true(self, U: Array) -> tuple[Array, Array]:
        """Means and standard deviations (k, models)."""
        predictions = np.array([process.predict(U) for process in self.processes])
        return predictions[:, 0].T, predictions[:, 1].T

    def predict(self, U: Array) -> tuple[Array, Array]:
        """The same under the warp, which is taken to be straight from μ - σ to μ + σ."""
        mean, deviation = self.predict_true(U)
        if self.warp:
            F, doubt = mean[:, : self.problem.n_obj], deviation[:, : self.problem.n_obj]
            low, high = self.warp.bent(F - doubt), self.warp.bent(F + doubt)
            F[:], doubt[:] = (high + low) / 2, ((high - low) / 2).clip(min=1e-30)
        return mean, deviation

    def chance(self, mean: Array, deviation: Array) -> Array:
        """The probability that a design is feasible and can be evaluated."""
        n_obj = self.problem.n_obj
        return np.asarray(scipy.special.ndtr(-mean[:, n_obj:] / deviation[:, n_obj:]).prod(axis=1))

    def gain(self, mean: Array, deviation: Array) -> Array:
        """The expected improvement of the hypervolume, or while nothing is feasible, of the least violation."""
        n_obj, end = self.problem.n_obj, self.problem.n_obj + len(self.problem.constraints)
        if self.least_violation == 0 or end == n_obj:
            improvement = expected_improvement(self.boxes, mean[:, :n_obj], deviation[:, :n_obj], self.floors)
            return improvement * self.chance(mean, deviation)
        G, doubts = mean[:, n_obj:end], deviation[:, n_obj:end]
        counted = (G > 0) | (G.max(axis=1, keepdims=True) == G)
        violation, doubt = (G * counted).sum(axis=1), np.linalg.norm(doubts * counted, axis=1)
        relief = shortfall(self.least_violation, violation, doubt) - shortfall(0, violation, doubt)
        return np.asarray(relief.clip(min=0) * scipy.special.ndtr(-mean[:, end:] / deviation[:, end:]).prod(axis=1))

    def believing(self, u: Array) -> "Belief":
        """As if the design u had given what is expected of it, so that the next of a batch goes elsewhere."""
        n_obj, end = self.problem.n_obj, self.problem.n_obj + len(self.problem.constraints)
        mean, surer = self.predict(u[None])[0][0], copy(self)
        violation = mean[n_obj:end].clip(min=0).sum()
        surer.processes = [process.believing(u[None]) for process in self.processes]
        surer.least_violation, surer.reference = min(self.least_violation, violation), self.reference
        surer.front = np.vstack([self.front, mean[:n_obj]]) if violation == 0 else self.front
        surer.boxes = open_boxes(surer.front, self.reference)
        return surer


@dataclass(frozen=True, eq=False)
class Forecast(Surrogate):
    """A belief in the user's terms."""

    belief: Belief
    factors: Array  # the evaluator's

    @one_thread()
    def predict(self, X: ArrayLike) -> tuple[Array, Array, Array]:
        problem, belief = self.belief.problem, self.belief
        points = problem.encode(problem.rounded(problem.points(X)))
        if not belief.processes:
            unknown = np.full((len(points), problem.n_obj), np.nan)
            return unknown, unknown, np.zeros(len(points))
        U = to_cube(problem, points)
        mean, deviation = belief.predict_true(U)
        gain = belief.gain(*belief.predict(U)) if belief.warp else belief.gain(mean, deviation)
        if belief.least_violation == 0 and not belief.warp:
            gain = gain / np.abs(self.factors).prod()
        return mean[:, : problem.n_obj] / self.factors, deviation[:, : problem.n_obj] / np.abs(self.factors), gain
