"""A run: a seed, plus a log of what the user changed."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import replace
from os import PathLike
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paretoscope.engine.algorithm import Context
from paretoscope.engine.evaluator import Evaluator, Ledger
from paretoscope.engine.history import Change, Checkpoint, Origin, Past, Thinned
from paretoscope.engine.iteration import Iteration
from paretoscope.engine.parts import Curve
from paretoscope.engine.registry import get_algorithm
from paretoscope.engine.settings import configure, plain, settings_of
from paretoscope.problems.adapters import as_problem
from paretoscope.problems.problem import Array, InputError, Problem, frozen, require_count

MAX_FRAMES = 400
MAX_CHECKPOINTS = 64
MAX_HISTORY_BYTES = 16_000_000  # for the frames, and again for the checkpoints
MAX_SEED = 2**32 - 1
MAX_COUNT = 10**15


def _numbers(name: str, values: ArrayLike, width: int, ndim: int = 1) -> Array:
    try:
        array = np.array(values, dtype=float)
        if array.ndim == ndim and array.size and array.shape[-1] == width and np.isfinite(array).all():
            return array
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be {'rows of ' * (ndim - 1)}{width} finite numbers.")


class Run:
    """One algorithm at work on one problem.

    >>> run = Run(get_problem("verhoef1"), "mocops", seed=1, max_evaluations=2000, population=50)
    >>> for it in run:
    ...     if it.index == 500:
    ...         run.set(step_size=0.05)

    The budget is checked between iterations, so the last one may overshoot it. `initial` holds points to
    start from. An `executor` evaluates the points of each batch in parallel. `on_progress(done, total)` is
    called between the points of a slow problem. The problem may also be one of pymoo's.
    """

    read_only: str | None = None  # why a run that was opened from a file cannot go on

    def __init__(
        self,
        problem: Problem,
        algorithm: str,
        *,
        seed: int = 1,
        max_evaluations: int | None = None,
        reference: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        executor: Executor | None = None,
        on_progress: Callable[[int, int], None] | None = None,
        **settings: Any,
    ) -> None:
        self._equip(Evaluator(as_problem(problem), executor, on_progress), algorithm, seed, max_evaluations, initial)
        point = None if reference is None else _numbers("reference", reference, self.problem.n_obj).tolist()
        self._start(Origin({name: plain(value) for name, value in settings.items()}, point))

    @staticmethod
    def load(
        path: str | PathLike[str],
        problem: Problem | None = None,
        *,
        executor: Executor | None = None,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> "Run":
        """Open a saved run. A file holds no code, so a run on a Python function needs its `problem` to go on."""
        from paretoscope.engine.files import saved_run

        return saved_run.load(path, problem, executor, on_progress)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the whole run to one file. An existing file is replaced only once the new one is complete."""
        from paretoscope.engine.files import saved_run

        saved_run.save(self, path)

    @property
    def algorithm(self) -> str:
        return self._kind.key

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting as it is now, defaults included."""
        return {name: plain(getattr(self._method, name)) for name in settings_of(self._kind)}

    @property
    def origin(self) -> Origin:
        return deepcopy(self._origin)

    @property
    def chosen(self) -> dict[str, Any]:
        """The settings that the user gave, at the start or since, as they are now."""
        return {name: plain(value) for name, value in self._choices().items() if name != "reference"}

    @property
    def chosen_reference(self) -> list[float] | None:
        """None while the reference point is the problem's own, or an estimate."""
        return plain(self._choices()["reference"])

    @property
    def initial(self) -> Array | None:
        """The points that the user gave to start from."""
        return self._initial

    @property
    def index(self) -> int:
        return self._index

    @property
    def furthest(self) -> int:
        """The last iteration reached, which lies ahead after a rewind."""
        return self._furthest

    @property
    def evaluations(self) -> int:
        return self._evaluator.ledger.evaluations

    @property
    def first_error(self) -> str:
        """What went wrong in the first evaluation that failed, if any did."""
        return self._evaluator.ledger.first_error

    @property
    def log(self) -> tuple[Change, ...]:
        return tuple(self._log)

    @property
    def history(self) -> list[Iteration]:
        """Up to 400 evenly spaced iterations, as they first were and without their parts."""
        return list(self._frames.items.values())

    @property
    def converged(self) -> bool:
        return self._method.converged(self._state)

    @property
    def done(self) -> bool:
        return (self.max_evaluations is not None and self.evaluations >= self.max_evaluations) or self.converged

    @property
    def current(self) -> Iteration:
        if self._current is None:
            self._mend()
            self._current = self._snapshot()
        return self._current

    def __iter__(self) -> Iterator[Iteration]:
        """The iterations after the current one. Without a budget they end only at convergence."""
        while self.advance():
            yield self.current

    def advance(self) -> bool:
        """Make one iteration without taking its snapshot. False if the run is done."""
        self._mend()
        if self.done:
            return False
        self._advance()
        return True

    def step(self, count: int = 1) -> Iteration:
        """Advance by `count` iterations, or until done, and return the last."""
        require_count("count", count, 0, MAX_COUNT)
        for _ in range(count):
            if not self.advance():
                break
        return self.current

    def finish(self) -> Iteration:
        """Run to convergence or to the budget (the algorithm's usual one if none was given)."""
        budget = self.max_evaluations or self._method.default_budget(self.problem)
        while self.evaluations < budget and self.advance():
            pass
        return self.current

    def set(self, **changes: Any) -> None:
        """Change settings, `reference` or `max_evaluations`. A setting that cannot apply live restarts the run."""
        self._mend()
        changes = {name: plain(value) for name, value in changes.items()}
        budget = changes.pop("max_evaluations", self.max_evaluations)
        if budget is not None:
            require_count("max_evaluations", budget, 1, MAX_COUNT)
        reference = None
        if "reference" in changes:
            reference = _numbers("reference", changes.pop("reference"), self.problem.n_obj).tolist()
        now = self.settings
        if any(name in self._kind.restarts and value != now[name] for name, value in changes.items()):
            self._start(Origin(self.chosen | changes, reference or self.chosen_reference))
        else:
            configure(self._kind, self.problem, now | changes)
            details = {name: value for name, value in changes.items() if value != now[name]}
            if reference is not None:
                details["reference"] = reference
            if details:
                self._record(Change(self._index, self.evaluations, "set", details))
        self._set_budget(budget)

    def move(self, index: int, x: ArrayLike) -> Iteration:
        """Put a solution at x, or for a curve a control point. The search goes on from there."""
        if self._kind.movable is None:
            raise InputError(f"{self._kind.title} has nothing that can be moved.")
        curve = self.current.part(Curve)
        require_count("index", index, 0, len(curve.control_points if curve else self.current.X) - 1)
        point = _numbers("x", x, self.problem.n_var).clip(self.problem.lower, self.problem.upper)
        self._record(Change(self._index, self.evaluations, "move", {"index": int(index), "x": point.tolist()}))
        return self.current

    def rewind(self, index: int) -> Iteration:
        """Go to an iteration already reached. Stepping repeats what followed, unless something is changed."""
        require_count("The iteration to rewind to", index, 0, self._furthest)
        self._seek(int(index))
        return self.current

    def _equip(
        self, evaluator: Evaluator, algorithm: str, seed: int, budget: int | None, initial: ArrayLike | None
    ) -> None:
        require_count("seed", seed, 0, MAX_SEED)
        self.problem = problem = evaluator.problem
        self._evaluator, self._kind, self.seed = evaluator, get_algorithm(algorithm), int(seed)
        self._set_budget(budget)
        self._initial: Array | None = None
        if initial is not None:
            self._initial = frozen(_numbers("initial", initial, problem.n_var, 2).clip(problem.lower, problem.upper))

    def _choices(self) -> dict[str, Any]:
        choices = {"reference": self._origin.reference} | self._origin.settings
        for change in self._log[: self._applied]:
            if change.action == "set":
                choices |= change.details
        return choices

    def _set_budget(self, budget: int | None) -> None:
        if budget is not None:
            require_count("max_evaluations", budget, 1, MAX_COUNT)
        self.max_evaluations = None if budget is None else int(budget)

    def _start(self, origin: Origin) -> None:
        method = configure(self._kind, self.problem, origin.settings)
        reference = None if origin.reference is None else np.array(origin.reference)
        context = Context(self.problem, self._evaluator, np.random.default_rng(self.seed), self._initial)
        before, self._evaluator.ledger = self._evaluator.ledger, Ledger(reference=reference)
        try:
            self._state = method.start(context)
        except BaseException:
            self._evaluator.ledger = before
            raise
        self._method, self._context, self._origin = method, context, origin
        self._index = self._furthest = self._applied = 0
        self._log: list[Change] = []
        self._frames: Thinned[Iteration] = Thinned(MAX_FRAMES, MAX_HISTORY_BYTES)
        self._checkpoints: Thinned[Checkpoint] = Thinned(MAX_CHECKPOINTS, MAX_HISTORY_BYTES, stride=16)
        self._current: Iteration | None = None
        self._torn = False
        self._remember()

    def _past(self) -> Past:
        self._mend()
        now = self._checkpoint()
        return Past(self._origin, self.log, self._frames, self._checkpoints, self._index, self._furthest, now)

    def _resume(self, past: Past) -> None:
        """In place of `_start`, for a run that was saved."""
        self._context = Context(self.problem, self._evaluator, np.random.default_rng(self.seed), self._initial)
        self._origin, self._log, self._furthest = past.origin, list(past.log), past.furthest
        self._frames, self._checkpoints = past.frames, past.checkpoints
        self._restore(past.index, past.now)
        self._catch_up()

    def _advance(self) -> None:
        self._torn, self._current = True, None
        self._method.step(self._state, self._context)
        self._torn = False
        self._index += 1
        if self._index > self._furthest:
            self._furthest = self._index
            self._remember()
        self._catch_up()

    def _mend(self) -> None:
        """A step that was cut short, as by Ctrl-C, leaves half a state: rebuild the last whole one."""
        if self._torn:
            self._seek(self._index)

    def _seek(self, index: int) -> None:
        nearest = self._checkpoints.latest(index)
        if self._torn or not nearest <= self._index <= index:
            self._restore(nearest, self._checkpoints.items[nearest])
            self._catch_up()
        while self._index < index:
            self._advance()

    def _record(self, change: Change) -> None:
        """A new change replaces whatever a rewind had left ahead."""
        del self._log[self._applied :]
        if self._furthest > self._index:
            self._furthest = self._index
            self._frames.forget_after(self._index)
            self._checkpoints.forget_after(self._index)
        self._apply(change)
        self._log.append(change)

    def _catch_up(self) -> None:
        while self._applied < len(self._log) and self._log[self._applied].index == self._index:
            self._apply(self._log[self._applied])

    def _apply(self, change: Change) -> None:
        self._torn, self._current = True, None
        details = dict(change.details)
        if change.action == "move":
            self._method.move(self._state, self._context, details["index"], np.array(details["x"]))
        else:
            if "reference" in details:
                self._evaluator.ledger.reference = np.array(details.pop("reference"))
            self._method = self._kind(**self.settings | details)
            self._method.adjust(self._state, self._context, {*change.details})
        self._applied += 1
        self._torn = False

    def _remember(self) -> None:
        if self._checkpoints.wants(self._index):
            self._checkpoints.add(self._index, self._checkpoint())
        if self._frames.wants(self._index):
            self._frames.add(self._index, replace(self.current, parts=()))

    def _checkpoint(self) -> Checkpoint:
        rng = dict(self._context.rng.bit_generator.state)
        return Checkpoint(deepcopy(self._state), replace(self._evaluator.ledger), rng, self.settings, self._applied)

    def _restore(self, index: int, checkpoint: Checkpoint) -> None:
        self._state, self._evaluator.ledger = deepcopy(checkpoint.state), replace(checkpoint.ledger)
        self._context.rng.bit_generator.state = checkpoint.rng
        self._method = self._kind(**checkpoint.settings)
        self._index, self._applied, self._current, self._torn = index, checkpoint.applied, None, False

    def _snapshot(self) -> Iteration:
        X, values, parts, readouts = self._method.show(self._state, self._context)
        ledger = self._evaluator.ledger
        F = self._evaluator.to_user(values.F)
        if ledger.failures or not np.isfinite(F.sum()):
            F[np.isinf(values.violation)] = np.nan
        F.setflags(write=False)
        assert ledger.reference is not None
        return Iteration(
            self.problem,
            self._index,
            ledger.evaluations,
            frozen(self.problem.decode(X)),
            F,
            frozen(values.violation),
            frozen(ledger.reference),
            ledger.failures,
            MappingProxyType(dict(readouts)),
            parts,
        )
