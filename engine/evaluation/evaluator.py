"""The one door between an algorithm and its problem."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from paretoscope.engine.evaluation.calling import (
    MAX_VALUE,
    Progress,
    all_usable,
    attempt,
    collect,
    enter_result,
    point_by_point,
    screened,
)
from paretoscope.engine.evaluation.differences import slopes, with_probes
from paretoscope.engine.evaluation.logbook import Evaluation, Logbook
from paretoscope.engine.evaluation.scaling import scaled, scaled_slopes, unscaled
from paretoscope.engine.evaluation.survey import estimate_box, survey
from paretoscope.engine.steering.warp import Warp
from paretoscope.problems.problem import Array, InputError, Problem

CALIBRATION_POINTS = 16  # successful evaluations wanted before a reference point is estimated
COSTLY_CALIBRATION_POINTS = 4
CALIBRATION_ATTEMPTS = 256
QUICK_SECONDS = 0.01
# A search has run dry after this many known designs in a row, and this many more for each that is known.
MAX_REPEATS, REPEATS_PER_DESIGN = 2000, 10


class Values(NamedTuple):
    """Evaluations as algorithms see them. A failed row has inf in both."""

    F: Array  # (k, n_obj), minimised and scaled
    violation: Array  # (k,), 0 where feasible


@dataclass
class Ledger:
    """All that an evaluator remembers, so that it can be rewound and saved."""

    evaluations: int = 0  # that the algorithm has asked for
    failures: int = 0
    first_error: str = ""
    factors: Array | None = None  # algorithm's F = user's F · factors: signed powers of two, so exact
    reference: Array | None = None  # in the user's units
    # With a logbook, where a design is paid for once:
    calls: int = 0  # the latest call whose result has been used, so that a replay counts as the first pass did
    repeats: int = 0  # evaluations asked for since that one


class OverBudget(InputError):
    """Abandons a step. What it had evaluated is in the logbook, so that it can be made again for nothing."""


class ResultsWanted(InputError):
    """Likewise, for a problem without a function."""

    def __init__(self, designs: Array) -> None:
        super().__init__(
            f"This needs the results of {len(designs):,} more designs. For a problem that is measured, run.ask() "
            "gives the designs of the next iteration, and run.tell(X, F) takes their results."
        )
        self.designs = designs


class Evaluator:
    """Counts evaluations, and shows every problem as minimised, decoded and evenly scaled."""

    def __init__(
        self,
        problem: Problem,
        executor: Executor | None = None,
        on_progress: Progress | None = None,
        logbook: Logbook | None = None,
        budget: int | None = None,
    ) -> None:
        self.problem = problem
        self.executor = executor
        self.logbook, self.budget = logbook, budget  # the budget is kept to the call only with a logbook
        self.calibration_points = COSTLY_CALIBRATION_POINTS if problem.costly else CALIBRATION_POINTS
        self._latest = np.empty((0, problem.n_obj + len(problem.constraints)))
        self.pays_to_show = False  # the algorithm's `show` has asked for evaluations of a costly problem
        self.ledger = Ledger()
        # Told (done, total) between the points of a costly problem. It may block, or raise to abandon the step.
        self.on_progress = on_progress
        self.witness: Callable[[Array, Values], None] | None = None  # told of each counted batch, to explain a step
        # While preferences steer, algorithms see warped objectives, and the relay stands in for `unbent`.
        self.warp: Warp | None = None
        self.relay: Callable[[Array], Values] | None = None
        self._scaled: tuple[Array | None, Array | None, Array] = None, None, np.empty(0)
        self._n_obj = problem.n_obj
        self._width = problem.n_obj + len(problem.constraints)

    @property
    def spent(self) -> int:
        """The evaluations that led to the iteration at hand."""
        return self.ledger.evaluations if self.logbook is None else self.ledger.calls

    @property
    def calls(self) -> int:
        """All evaluations, also those that a rewind or an abandoned step has left aside."""
        return self.spent if self._unrecorded or self.logbook is None else self.logbook.calls

    @property
    def left(self) -> int | None:
        """The calls that may still be made, if they are limited."""
        if self.logbook is None or self.budget is None or self._unrecorded:
            return None
        return max(self.budget - self.logbook.calls, 0)

    @property
    def finds_nothing_new(self) -> bool:
        return self.logbook is not None and self.ledger.repeats > MAX_REPEATS + REPEATS_PER_DESIGN * len(self.logbook)

    @property
    def _unrecorded(self) -> bool:
        """Whether this is a replay of iterations that were saved without their results. Those were counted then."""
        return self.logbook is not None and self.ledger.evaluations < self.logbook.unrecorded

    def copy(self) -> "Evaluator":
        """One that shares the logbook, and has a new ledger."""
        twin = Evaluator(self.problem, self.executor, self.on_progress, self.logbook, self.budget)
        twin.pays_to_show = self.pays_to_show
        return twin

    def stand_in(self) -> "Evaluator":
        """One that counts like this one, and calls a quick made-up function."""
        problem, weights = self.problem, np.random.default_rng(0).normal(size=(self.problem.n_var, self._width))

        def function(X: Array) -> Array:
            return np.sin(X @ weights) - 1

        def jacobian(X: Array) -> Array:
            return np.cos(X @ weights)[..., None] * weights.T

        made_up = replace(problem, function=function, jacobian=problem.jacobian and jacobian, measured=False)
        twin = Evaluator(made_up, logbook=None if self.logbook is None else self.logbook.copy())
        twin.ledger = replace(self.ledger)
        return twin

    @property
    def factors(self) -> Array:
        """Known once something has been evaluated, like `reference`."""
        assert self.ledger.factors is not None
        return self.ledger.factors

    @property
    def reference(self) -> Array:
        """The reference point, in the algorithm's units."""
        if self.warp:
            return self.warp.reference
        point, factors = self.ledger.reference, self.factors
        if self._scaled[0] is not point or self._scaled[1] is not factors:  # each is replaced, and never changed
            self._scaled = point, factors, np.asarray(point) * factors
        return self._scaled[2]

    @property
    def latest_constraints(self) -> Array:
        """The constraints (k, n_constraints) of the batch just evaluated, NaN where it failed."""
        return self._latest[:, self._n_obj :]

    def to_user(self, F: Array) -> Array:
        """Objectives (..., n_obj) in the user's units and signs."""
        return (self.warp.true(F) if self.warp else F) / self.factors

    def from_user(self, F: Array) -> Array:
        return self.warp.bent(F * self.factors) if self.warp else F * self.factors

    def headings_to_user(self, F: Array, headings: Array) -> Array:
        """Directions in objective space, which start at F (k, n_obj), in the user's units and signs."""
        return unscaled(headings / self.warp.slopes(self.warp.true(F)) if self.warp else headings, self.factors)

    def __call__(self, X: Array) -> Values:
        """Evaluate the rows of X, and count them."""
        values = self.relay(X) if self.relay else self.unbent(X)
        if self.warp:
            values = Values(self.warp.bent(values.F), values.violation)
        if self.witness:
            self.witness(X, values)
        return values

    def unbent(self, X: Array) -> Values:
        """The same, whatever the preferences."""
        Y, error = self._counted(X)
        self._latest = Y
        if self.ledger.factors is None:
            self._calibrate(Y)
        return self._values(Y, error)

    def preview(self, X: Array) -> Values:
        """Evaluate for display alone: it must not steer the search. Only costly evaluations are counted."""
        self.pays_to_show = self.problem.costly and self.logbook is not None
        values = self._values(*self._outputs(X))
        return Values(self.warp.bent(values.F), values.violation) if self.warp else values

    def penalised(self, values: Values) -> Array:
        """Finite objectives for methods that know no constraints.

        Infeasible rows lie beyond the reference point, the farther the worse, and failed rows beyond those.
        """
        if not np.count_nonzero(values.violation):
            return values.F
        penalty = 1 + np.log1p(np.minimum(values.violation, MAX_VALUE))
        beyond = self.reference + 1000 * penalty[..., None]
        return np.where(values.violation[..., None] > 0, beyond, values.F)

    def jacobian(self, X: Array, values: Values, step: float | Array, analytic: bool = True) -> Array:
        """Slopes (k, n_obj, n_var) at points whose `values` are known.

        They are free where the problem has a Jacobian and `analytic` holds. Otherwise they are forward
        differences of length `step` (one, or one for each variable), and cost n_var evaluations a point.
        At an infeasible point every row is the slope of the violation; where none can be had, it is 0.
        """
        with np.errstate(all="ignore"):
            exact = self.problem.search_jacobian if analytic and self.problem.jacobian else None
            J = self._exact_slopes(exact, X, values) if exact else self._differences(X, values, step)
        return J if all_usable(J) else np.where(np.isfinite(J), J, 0.0)

    def _exact_slopes(self, jacobian: Callable[[Array], Array], X: Array, values: Values) -> Array:
        full = jacobian(X)
        J = scaled_slopes(full, self.factors)
        if self.warp:
            J *= self.warp.slopes(self.warp.true(values.F))[..., None]
        if np.count_nonzero(values.violation):
            rows = np.flatnonzero(values.violation)
            broken = self._outputs(X[rows])[0][:, self._n_obj :, None] > 0
            J[rows] = np.where(broken, full[rows, self._n_obj :], 0).sum(axis=1, keepdims=True)
        return J

    def _differences(self, X: Array, values: Values, step: float | Array) -> Array:
        points = with_probes(
            np.array(X, order="C"), np.full(X.shape, step, float), self.problem.lower, self.problem.upper
        )
        near = self(points[len(X) :])
        return slopes(points, np.vstack([values.F, near.F]), np.concatenate([values.violation, near.violation]))

    def _outputs(self, X: Array) -> tuple[Array, str]:
        """Objectives and constraints with failed rows all NaN, and what went wrong first. For what is on show."""
        return self._recorded(X) if self.problem.costly and self.logbook is not None else self._fresh(X)

    def _fresh(self, X: Array) -> tuple[Array, str]:
        X = self.problem.decode(X)
        if self.problem.costly or self.executor:
            X, passing = np.asarray(X, dtype=float), Logbook(self.problem)
            point_by_point(self.problem, passing.unknown(X), passing, False, self.executor, self.on_progress)
            return self._read(X, passing)[:2]
        return screened(X, *attempt(self.problem.function, self._width, X))

    def _counted(self, X: Array) -> tuple[Array, str]:
        ledger = self.ledger
        if self.logbook is None:
            Y, error = self._fresh(X)
            if error:
                ledger.failures += int(np.isnan(Y[:, 0]).sum())
                ledger.first_error = ledger.first_error or error
        else:
            Y, error = self._recorded(X)
            if self._unrecorded:
                ledger.calls, ledger.repeats = ledger.calls + len(X), 0
                ledger.failures += int(np.isnan(Y[:, 0]).sum())
                ledger.first_error = ledger.first_error or error
        ledger.evaluations += len(X)
        return Y, error

    def _recorded(self, X: Array) -> tuple[Array, str]:
        """Like `_fresh`, but only designs that the logbook lacks are evaluated, as far as the budget goes."""
        logbook, ledger, X = self.logbook, self.ledger, self.problem.decode(np.asarray(X, dtype=float))
        assert logbook is not None
        collect(logbook, True, self.on_progress)
        unknown = logbook.unknown(X)
        wanted = unknown[: self.left]
        if len(wanted):
            self._fetch(wanted, logbook)
        if len(wanted) < len(unknown):
            raise OverBudget(f"The budget of {self.budget:,} evaluations is spent. Raise max_evaluations to go on.")
        Y, error, entries = self._read(X, logbook)
        new = {entry.call: entry.error for entry in entries if entry.call > ledger.calls}
        if new and not self._unrecorded:
            ledger.calls, ledger.repeats = max(new), 0
            ledger.failures += sum(map(bool, new.values()))
            ledger.first_error = ledger.first_error or error
        else:
            ledger.repeats += len(X)
        return Y, error

    def _read(self, X: Array, logbook: Logbook) -> tuple[Array, str, list[Evaluation]]:
        entries = logbook.find_all(X)
        Y = np.array([entry.y for entry in entries]).reshape(len(X), self._width)
        return Y, next((entry.error for entry in entries if entry.error), ""), entries

    def _fetch(self, X: Array, logbook: Logbook) -> None:
        paid = not self._unrecorded
        if not len(X := logbook.recall(X, paid)):
            return
        if self.problem.measured:
            raise ResultsWanted(X)
        if self.problem.costly or self.executor:
            began = time.perf_counter()
            point_by_point(self.problem, X, logbook, paid, self.executor, self.on_progress)
            logbook.is_quick = time.perf_counter() - began < QUICK_SECONDS * len(X)
        else:
            Y, error = attempt(self.problem.function, self._width, X)
            for x, y in zip(X, Y, strict=True):
                enter_result(logbook, x, y[None], error, paid)

    def _values(self, Y: Array, error: str) -> Values:
        if self._width == self._n_obj:
            F, violation = scaled(Y, self.factors), np.zeros(len(Y))
        else:
            F, violation = Y[:, : self._n_obj] * self.factors, Y[:, self._n_obj :].clip(min=0).sum(axis=1)
        if error:
            failed = np.isnan(F[:, 0])
            F[failed], violation[failed] = np.inf, np.inf
        return Values(F, violation)

    def _calibrate(self, Y: Array) -> None:
        """Fix the scale and the reference point, by estimate where the problem has none."""
        problem, ledger = self.problem, self.ledger
        reference = problem.reference if ledger.reference is None else ledger.reference
        scale: Array | tuple[float, ...] | None = problem.scale
        if reference is None or scale is None:
            corner, spread = estimate_box(self._sample(Y) * problem.signs)
            if reference is None:
                # Like a picture, the survey is not counted. It gives all runs on a problem the same point.
                surveyed = None if problem.costly else survey(problem, lambda X: self._fresh(X)[0])
                reference = (corner if surveyed is None else surveyed) * problem.signs
            scale = spread if scale is None else scale
        ledger.reference = np.array(reference, dtype=float)
        ledger.factors = problem.signs / 2.0 ** np.round(np.log2(scale))

    def _sample(self, Y: Array) -> Array:
        """The successful rows of Y, topped up with random points if they are too few."""
        problem, rng = self.problem, np.random.default_rng(0)
        while (missing := self.calibration_points - np.isfinite(Y[:, 0]).sum()) > 0 and len(Y) < CALIBRATION_ATTEMPTS:
            if self.left == 0 and self.calls == self.spent:
                break
            points = rng.uniform(
                problem.start_lower, problem.start_upper, (min(missing, self.left or missing), problem.n_var)
            )
            Y = np.vstack([Y, self._counted(points)[0]])
        if np.isnan(Y[:, 0]).all():
            raise InputError(f"All {len(Y)} evaluations failed. The first: {self.ledger.first_error}")
        return Y[np.isfinite(Y[:, 0]), : self._n_obj]
