"""Calling a user's function, so that whatever it does costs no more than the point at hand."""

import signal
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future, as_completed
from functools import partial

import numpy as np

from paretoscope.engine.evaluation.logbook import Logbook
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, InputError, Problem

MAX_VALUE = 1e150  # its square is still finite; anything larger counts as a failure

Progress = Callable[[int, int], None]


def _comes_from_a_signal(error: SystemExit) -> bool:
    """A program's own signal handler may exit while the function happens to be running."""
    handlers = {getattr(signal.getsignal(number), "__code__", None) for number in signal.valid_signals()}
    return any(frame.f_code in handlers for frame, _ in traceback.walk_tb(error.__traceback__))


def attempt(function: Callable[[Array], Array], width: int, X: Array) -> tuple[Array, str]:
    """function(X), with NaN in the rows for which it raises, and the first such error."""
    try:
        # Copied both ways: a function may write to its input, or hand out one buffer again and again.
        Y = np.array(function(X.copy()), dtype=float)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and _comes_from_a_signal(error):
            raise
        if len(X) == 1:
            return np.full((1, width), np.nan), f"{type(error).__name__}: {error}".removesuffix(": ")
        rows = [attempt(function, width, X[i : i + 1]) for i in range(len(X))]
        return np.vstack([Y for Y, _ in rows]), next((message for _, message in rows if message), "")
    if Y.shape != (len(X), width):
        raise InputError(f"The function returned shape {Y.shape} for {len(X)} points; expected {(len(X), width)}.")
    return Y, ""


@kernel
def all_usable(Y: Array) -> bool:
    """Compiled, because for a single point numpy's comparisons cost more than a cheap function does."""
    usable = 0
    for value in Y.flat:
        if abs(value) < MAX_VALUE:
            usable += 1
    return usable == Y.size


def screened(X: Array, Y: Array, error: str) -> tuple[Array, str]:
    """The results with every failed row all NaN, and what went wrong in the first of them."""
    if not all_usable(Y):
        usable = np.abs(Y) < MAX_VALUE
        first = usable.all(axis=1).argmin()
        error = f"{error or f'The result was {Y[first].tolist()}'} at x = {X[first].tolist()}"
        Y = np.where(usable.all(axis=1, keepdims=True), Y, np.nan)
    return Y, error


def _outcome(future: Future[tuple[Array, str]]) -> tuple[Array, str]:
    """`attempt` catches the function's own errors, so any other is the executor's."""
    try:
        return future.result()
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The executor failed ({type(error).__name__}: {error}); for a process pool the function must be "
            "defined at the top level of a module, and must not end its process."
        ) from error


def enter_result(logbook: Logbook, x: Array, Y: Array, error: str, paid: bool) -> None:
    """Y is one row, and `error` may be that of another row of its batch."""
    usable = all(abs(value) < MAX_VALUE for value in Y[0].tolist())  # for one row, plain Python is much the faster
    Y, error = (Y, "") if usable else screened(x[None], Y, error)
    logbook.add(x, Y[0], error, paid=paid)


def point_by_point(
    problem: Problem, X: Array, logbook: Logbook, paid: bool, executor: Executor | None, on_progress: Progress | None
) -> None:
    """Evaluate the designs, and enter each result as it arrives."""
    evaluate = partial(attempt, problem.function, problem.n_obj + len(problem.constraints))
    if executor is None:
        for done, x in enumerate(X, 1):
            enter_result(logbook, x, *evaluate(x[None]), paid)
            if on_progress:
                on_progress(done, len(X))
        return
    try:
        for x in X:
            logbook.in_flight[executor.submit(evaluate, x[None])] = x
        collect(logbook, paid, on_progress)
    finally:
        # An abandoned step must not keep the workers busy. What has begun is collected before the next.
        for future in list(logbook.in_flight):
            if future.cancel() or (future.done() and future.exception()):
                del logbook.in_flight[future]
            elif future.done():
                enter_result(logbook, logbook.in_flight.pop(future), *_outcome(future), paid)


def collect(logbook: Logbook, paid: bool, on_progress: Progress | None) -> None:
    """Wait for the results that are in flight."""
    if total := len(logbook.in_flight):
        for done, future in enumerate(as_completed(list(logbook.in_flight)), 1):
            enter_result(logbook, logbook.in_flight.pop(future), *_outcome(future), paid)
            if on_progress:
                on_progress(done, total)


def objectives_at(problem: Problem, X: Array) -> Array:
    """The objectives at the nearest designs within the bounds, outside any run. NaN where the function raises."""
    designs = problem.rounded(X.clip(problem.lower, problem.upper))
    return attempt(problem.function, problem.n_obj + len(problem.constraints), designs)[0][:, : problem.n_obj]
