"""What a run remembers of its past, in bounded memory."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from paretoscope.engine.evaluation.evaluator import Ledger
from paretoscope.engine.iteration import Iteration
from paretoscope.problems.problem import Array, Problem, frozen

MAX_SEED = 2**32 - 1
MAX_FRAMES = 400
MAX_CHECKPOINTS = 64
MAX_HISTORY_BYTES = 16_000_000  # for the frames, and again for the checkpoints

Item = TypeVar("Item")


def close(a: Array, b: Array) -> bool:
    """Equal but for the last digits, which differ between machines."""
    scale = np.abs(np.nan_to_num(b)).max(axis=0, initial=0)
    return a.shape == b.shape and np.allclose(a, b, rtol=1e-5, atol=1e-6 * scale, equal_nan=True)


@dataclass(frozen=True)
class Change:
    """Something the user did after iteration `index`."""

    index: int
    evaluations: int
    action: Literal["set", "move"]
    details: dict[str, Any]  # plain JSON: the new settings, or the `index` and `x` of a move
    continued: bool = False  # it belongs to the same drag as the change before


def settings_after(changes: Iterable[Change], before: Mapping[str, Any]) -> dict[str, Any]:
    settings = dict(before)
    for change in changes:
        if change.action == "set":
            settings |= change.details
    return settings


@dataclass(frozen=True)
class Origin:
    """What the user chose at iteration 0. With the seed and the log, it decides the run."""

    settings: dict[str, Any]
    reference: list[float] | None


@dataclass(frozen=True)
class Checkpoint:
    """All that is needed to go on from an iteration."""

    state: Any
    ledger: Ledger
    rng: dict[str, Any]
    settings: dict[str, Any]
    applied: int  # how many changes of the log it includes
    steering: Any = None  # what preferences add: see steering/helm.py


def size_of(value: Any) -> int:
    """Roughly the bytes that a state or a snapshot holds."""
    if isinstance(value, np.ndarray):
        return value.nbytes + 128
    if isinstance(value, list | tuple):
        return sum(map(size_of, value))
    fields = getattr(value, "__dataclass_fields__", None)
    return 32 if fields is None else sum([size_of(getattr(value, name)) for name in fields if name != "problem"])


class Thinned(Generic[Item]):
    """Items kept for every `stride`-th iteration. When they outgrow a limit, the stride doubles."""

    def __init__(self, max_items: int, max_bytes: int, stride: int = 1) -> None:
        self.max_items, self.max_bytes, self.stride = max_items, max_bytes, stride
        self.items: dict[int, Item] = {}
        self.sizes: dict[int, int] = {}
        self._pinned = 0
        self._bytes = 0

    def wants(self, index: int) -> bool:
        return index % self.stride == 0 and index not in self.items

    def add(self, index: int, item: Item) -> None:
        self.items[index], self.sizes[index] = item, size_of(item)
        self._bytes += self.sizes[index]
        while len(self.items) > self.max_items or (self._bytes > self.max_bytes and len(self.items) > 3):
            self.stride *= 2
            self._forget([kept for kept in self.items if kept % self.stride and kept != self._pinned])

    def pin(self, index: int, item: Item) -> None:
        """Keep this one whatever the stride, in place of the last that was pinned."""
        self._forget([index] if index in self.items else [])
        self._pinned = index
        self.add(index, item)
        self.items = dict(sorted(self.items.items(), key=lambda pair: pair[0]))

    def copy(self) -> "Thinned[Item]":
        twin = copy(self)
        twin.items, twin.sizes = dict(self.items), dict(self.sizes)
        return twin

    def offer(self, items: Mapping[int, Item]) -> "Thinned[Item]":
        """Add those of the items, in rising order, that it wants."""
        for index, item in items.items():
            if self.wants(index):
                self.add(index, item)
        return self

    def clear(self) -> None:
        self._forget(list(self.items))

    def forget_after(self, index: int) -> None:
        self._forget([kept for kept in self.items if kept > index])
        # A run cut back to near its start can afford a fine record again.
        while self.stride > 1 and index // self.stride < self.max_items // 8 and self._bytes < self.max_bytes / 8:
            self.stride //= 2

    def latest(self, index: int) -> int:
        """The last kept iteration that is not after `index`."""
        return max(kept for kept in self.items if kept <= index)

    def _forget(self, indices: list[int]) -> None:
        for index in indices:
            del self.items[index]
            self._bytes -= self.sizes.pop(index)


@dataclass(frozen=True)
class Start:
    """Where the algorithm began: at iteration 0, or later from the set that another version of it had reached."""

    index: int
    applied: int  # how many changes of the log came before


@dataclass
class Past:
    """All that a run remembers."""

    problem: Problem
    algorithm: str
    seed: int
    initial: Array | None
    origin: Origin
    settings: dict[str, Any]  # all of them, at iteration 0
    log: list[Change] = field(default_factory=list)
    frames: Thinned[Iteration] = field(default_factory=lambda: Thinned(MAX_FRAMES, MAX_HISTORY_BYTES))
    checkpoints: Thinned[Checkpoint] = field(default_factory=lambda: Thinned(MAX_CHECKPOINTS, MAX_HISTORY_BYTES, 16))
    start: Start | None = None  # None while no iteration has a state
    furthest: int = 0
    first_error: str = ""  # for the frames that have no state

    def __post_init__(self) -> None:
        if not self.frames.items:  # an empty set stands in until the first has been evaluated
            problem = self.problem
            X, F, violation = (frozen(np.empty((0, *shape))) for shape in ([problem.n_var], [problem.n_obj], []))
            reference = frozen(self.origin.reference or problem.reference or np.zeros(problem.n_obj))
            self.frames.add(0, Iteration(problem, 0, 0, X, F, violation, reference))

    def keep_frames_alone(self, shown: Iteration) -> None:
        """Give up all states, and whatever lies beyond the last frame. `shown` is one of the frames afterwards."""
        self.frames.pin(shown.index, replace(shown, parts=()))
        self.checkpoints.clear()
        self.start, self.furthest = None, max(self.frames.items)
        self.log = [change for change in self.log if change.index <= self.furthest]

    def copy(self) -> "Past":
        return replace(self, log=list(self.log), frames=self.frames.copy(), checkpoints=self.checkpoints.copy())
