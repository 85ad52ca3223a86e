"""A saved run that can be looked at but cannot go on."""

from dataclasses import dataclass
from typing import Any, NoReturn

from paretoscope.engine.history import Change, Origin
from paretoscope.engine.iteration import Iteration
from paretoscope.engine.run import Run
from paretoscope.problems.problem import Array, InputError, Problem, require_count


@dataclass(frozen=True)
class Record:
    """What a file says of a run, apart from the algorithm's states. It outlives changes to the algorithm."""

    problem: Problem
    algorithm: str
    seed: int
    max_evaluations: int | None
    initial: Array | None
    origin: Origin
    settings: dict[str, Any]  # all of them, at iteration 0
    log: tuple[Change, ...]
    applied: int
    first_error: str
    frames: dict[int, Iteration]
    current: Iteration

    def settings_after(self, applied: int) -> dict[str, Any]:
        """The settings once so many changes of the log have been made."""
        settings = dict(self.settings)
        for change in self.log[:applied]:
            if change.action == "set":
                settings |= change.details
        settings.pop("reference", None)
        return settings


class Recording(Run):
    """Shows the recorded frames. Whatever would change the run raises InputError with `read_only`."""

    def __init__(self, record: Record, reason: str, data: bytes) -> None:
        self.read_only, self.data, self._record_of_file = reason, data, record
        self.problem, self.seed, self.max_evaluations = record.problem, record.seed, record.max_evaluations
        self._origin, self._initial, self._log = record.origin, record.initial, list(record.log)
        self._recorded = dict(sorted((record.frames | {record.current.index: record.current}).items()))
        self._furthest = max(self._recorded)
        self._seek(record.current.index)

    @property
    def algorithm(self) -> str:
        """It may be one that no longer exists."""
        return self._record_of_file.algorithm

    @property
    def settings(self) -> dict[str, Any]:
        return self._record_of_file.settings_after(self._applied)

    @property
    def evaluations(self) -> int:
        return self.current.evaluations

    @property
    def first_error(self) -> str:
        return self._record_of_file.first_error

    @property
    def history(self) -> list[Iteration]:
        return list(self._recorded.values())

    @property
    def converged(self) -> bool:
        return False

    @property
    def done(self) -> bool:
        return True

    @property
    def current(self) -> Iteration:
        return self._recorded[self._index]

    def rewind(self, index: int) -> Iteration:
        """Go to the last recorded frame that is not after `index`."""
        require_count("The iteration to rewind to", index, 0, self._furthest)
        self._seek(max(kept for kept in self._recorded if kept <= index))
        return self.current

    def _seek(self, index: int) -> None:
        record = self._record_of_file
        # A frame was recorded before the changes made at its iteration; the last view, after them.
        earlier = sum(change.index < index for change in record.log)
        self._index, self._applied = index, record.applied if index == record.current.index else earlier

    def _refuse(self, *arguments: Any, **changes: Any) -> NoReturn:
        raise InputError(self.read_only)

    advance = finish = set = move = _refuse
