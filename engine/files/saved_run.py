"""A whole run in one file, without pickle. docs/file-formats.md describes the format."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import cache
from os import PathLike
from typing import Any

import numpy as np

from paretoscope.engine.evaluator import Evaluator, Ledger, attempt
from paretoscope.engine.files import container, document
from paretoscope.engine.files.atomic import write_atomically
from paretoscope.engine.files.codec import Decoder, Encoder
from paretoscope.engine.files.document import count, numbers, require, text
from paretoscope.engine.files.recording import Record, Recording
from paretoscope.engine.files.rehearsal import Habits, fingerprint
from paretoscope.engine.history import Checkpoint, Past, Thinned
from paretoscope.engine.registry import get_algorithm
from paretoscope.engine.run import MAX_CHECKPOINTS, MAX_FRAMES, MAX_HISTORY_BYTES, Run
from paretoscope.engine.settings import configure, settings_of
from paretoscope.problems.adapters import as_problem, from_recipe
from paretoscope.problems.problem import Array, InputError, Problem
from paretoscope.problems.text import read_bytes

SUFFIX = ".pareto"
CHECKPOINT_SHARE = 4  # a file keeps one in so many of the checkpoints that a run may hold
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def _write_checkpoint(index: int, checkpoint: Checkpoint, encode: Encoder) -> dict[str, Any]:
    ledger = {name: encode(value) for name, value in vars(checkpoint.ledger).items()}
    state = encode(checkpoint.state)
    return {"index": index, "applied": checkpoint.applied, "rng": checkpoint.rng, "ledger": ledger, "state": state}


def to_bytes(run: Run) -> bytes:
    """The saved file of a run."""
    if isinstance(run, Recording):
        return run.data
    past, encode = run._past(), Encoder()
    kept: Thinned[Checkpoint] = Thinned(
        MAX_CHECKPOINTS // CHECKPOINT_SHARE, MAX_HISTORY_BYTES // CHECKPOINT_SHARE, past.checkpoints.stride
    )
    checkpoints = kept.offer(past.checkpoints.items).items
    record = Record(
        run.problem,
        run.algorithm,
        run.seed,
        run.max_evaluations,
        run.initial,
        past.origin,
        checkpoints[0].settings,
        past.log,
        past.now.applied,
        run.first_error,
        past.frames.items,
        run.current,
    )
    resume = {
        "fingerprint": fingerprint(run.problem, run.algorithm, run.settings),
        "furthest": past.furthest,
        "frame_stride": past.frames.stride,
        "checkpoint_stride": kept.stride,
        "checkpoints": [_write_checkpoint(index, checkpoint, encode) for index, checkpoint in checkpoints.items()],
        "now": _write_checkpoint(past.index, past.now, encode),
    }
    return container.pack(document.write(record, encode) | {"resume": resume}, bytes(encode.block))


def save(run: Run, path: str | PathLike[str]) -> None:
    write_atomically(path, to_bytes(run))


def _close(a: Array | list[float], b: Array | list[float]) -> bool:
    """Equal but for the last digits, which differ between machines."""
    scale = np.abs(np.nan_to_num(b)).max(axis=0, initial=0)
    return np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-5, atol=1e-6 * scale, equal_nan=True)


def _same_form(a: Problem, b: Problem) -> bool:
    def form(problem: Problem) -> tuple[Any, ...]:
        variables = [(v.lower, v.upper, v.integer, tuple(v.choices)) for v in problem.variables]
        return variables, problem.signs.tolist(), len(problem.constraints)

    return form(a) == form(b)


def _same_values(record: Record) -> bool:
    """Whether the problem still gives the saved objectives. A costly or noisy one is taken on trust."""
    problem, it = record.problem, record.current
    rows = np.isfinite(it.F).all(axis=1)
    if problem.costly or not rows.any():
        return True
    width, X = problem.n_obj + len(problem.constraints), it.X[rows].clip(problem.lower, problem.upper)
    first, second = (attempt(problem.function, width, X)[0][:, : problem.n_obj] for _ in range(2))
    return _close(first, it.F[rows]) or not _close(first, second)


def _find_problem(stored: dict[str, Any], given: Problem | None) -> tuple[Problem, str | None]:
    """The run's problem; or else its outline, and why that is all."""
    outline = document.outline_of(stored)
    if given is None and not stored["recipe"]:
        return outline, f"its problem, {outline.name}, is written in Python and has not been given"
    try:
        problem = given or from_recipe(stored["recipe"])
    except InputError:
        return outline, f"its problem, {outline.name}, is not known to this version"
    if not _same_form(problem, outline):
        return outline, f"{problem.name} has other variables, objectives or constraints than when it was saved"
    return problem, None


def _read_past(stored: dict[str, Any], record: Record, decode: Decoder) -> Past:
    """Raises one of _MALFORMED unless today's algorithm can go on from these states."""
    problem, kind = record.problem, get_algorithm(record.algorithm)
    configure(kind, problem, record.origin.settings)
    settings = [record.settings]  # after each change
    for change in record.log:
        details = change.details if change.action == "set" else {}
        require(not details.keys() & kind.restarts and (details or kind.movable), "a change cannot be made live")
        settings.append(settings[-1] | {name: value for name, value in details.items() if name != "reference"})
    for i, given in enumerate(settings):  # a setting that has been added since takes its default
        method = configure(kind, problem, given)
        settings[i] = {name: getattr(method, name) for name in settings_of(kind)}
    then = fingerprint(problem, kind.key, settings[record.applied])
    require(np.allclose(then, stored["fingerprint"], rtol=1e-5, atol=0), "it takes other steps")

    @cache
    def habits(applied: int) -> Habits:
        return Habits(problem, kind.key, settings[max(applied - 1, 0)], settings[applied])

    def checkpoint(entry: dict[str, Any]) -> Checkpoint:
        applied, state, spent = count(entry["applied"], most=len(record.log)), decode(entry["state"]), entry["ledger"]
        # Moves and new reference points leave the settings, and so the habits, as they were.
        habits(next((i for i in range(applied, 0, -1) if settings[i] != settings[i - 1]), 0)).check(state)
        factors, reference = (numbers(decode(spent[v]), problem.n_obj, finite=True) for v in ("factors", "reference"))
        require((factors * problem.signs > 0).all(), "the scales are amiss")
        ledger = Ledger(count(spent["evaluations"]), count(spent["failures"]), text(spent["first_error"]))
        np.random.default_rng().bit_generator.state = entry["rng"]
        ledger.factors, ledger.reference = factors, reference
        return Checkpoint(state, ledger, entry["rng"], settings[applied], applied)

    require(len(stored["checkpoints"]) <= MAX_CHECKPOINTS, "there are too many checkpoints")
    furthest = count(stored["furthest"], least=max(record.current.index, *record.frames))
    checkpoints = {count(entry["index"], most=furthest): checkpoint(entry) for entry in stored["checkpoints"]}
    require(0 in checkpoints, "the first checkpoint is missing")
    frame_stride, checkpoint_stride = (count(stored[f"{item}_stride"], least=1) for item in ("frame", "checkpoint"))
    return Past(
        record.origin,
        record.log,
        Thinned[Any](MAX_FRAMES, MAX_HISTORY_BYTES, frame_stride).offer(record.frames),
        Thinned[Any](MAX_CHECKPOINTS, MAX_HISTORY_BYTES, checkpoint_stride).offer(checkpoints),
        record.current.index,
        furthest,
        checkpoint(stored["now"]),
    )


def _resume(stored: dict[str, Any], record: Record, decode: Decoder, evaluator: Evaluator) -> Run:
    run = Run.__new__(Run)
    run._equip(evaluator, record.algorithm, record.seed, record.max_evaluations, record.initial)
    run._resume(_read_past(stored, record, decode))
    require(_close(run.current.X, record.current.X), "the state does not show the last frame")
    return run


def _open(
    data: bytes,
    find: Callable[[str, Any], Problem | None],
    executor: Executor | None,
    on_progress: Callable[[int, int], None] | None,
) -> Run:
    stored, arrays = container.unpack(data)
    decode = Decoder(arrays)
    try:
        described = stored["problem"]
        problem, obstacle = _find_problem(described, find(described["name"], described["recipe"]))
        record = document.read(stored, problem, decode)
    except _MALFORMED as error:
        raise InputError("This saved run is damaged: part of it is missing or does not fit the rest.") from error
    if not obstacle and not _same_values(record):
        obstacle = f"{problem.name} gives other values than when it was saved"
    if not obstacle:
        try:
            return _resume(stored["resume"], record, decode, Evaluator(problem, executor, on_progress))
        except _MALFORMED as error:
            detail = f" ({str(error).rstrip('.')})" if type(error) is ValueError else ""
            obstacle = f"{record.algorithm} has changed since it was saved, or the file was edited{detail}"
    return Recording(record, f"This run can be replayed but cannot go on, because {obstacle}.", data)


def from_bytes(
    data: bytes,
    problems: Mapping[str, Problem] | None = None,
    *,
    executor: Executor | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Run:
    """The run in a saved file. A problem that is written in Python is looked up by name in `problems`."""

    def find(name: str, recipe: Any) -> Problem | None:
        problem = (problems or {}).get(name)
        return problem if problem and problem.recipe == recipe else None

    return _open(data, find, executor, on_progress)


def load(
    path: str | PathLike[str],
    problem: Problem | None,
    executor: Executor | None,
    on_progress: Callable[[int, int], None] | None,
) -> Run:
    given = None if problem is None else as_problem(problem)
    return _open(read_bytes(path, container.MAX_BYTES), lambda name, recipe: given, executor, on_progress)
