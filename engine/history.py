"""What a run remembers of its past, in bounded memory."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from paretoscope.engine.evaluator import Ledger
from paretoscope.engine.iteration import Iteration

Item = TypeVar("Item")


@dataclass(frozen=True)
class Change:
    """Something the user did after iteration `index`."""

    index: int
    evaluations: int
    action: Literal["set", "move"]
    details: dict[str, Any]  # plain JSON: the new settings, or the `index` and `x` of a move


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


def size_of(value: Any) -> int:
    """Roughly the bytes that a state or a snapshot holds."""
    if isinstance(value, np.ndarray):
        return value.nbytes + 128
    if is_dataclass(value):
        return sum(size_of(getattr(value, field.name)) for field in fields(value) if field.name != "problem")
    return sum(map(size_of, value)) if isinstance(value, list | tuple) else 32


class Thinned(Generic[Item]):
    """Items kept for every `stride`-th iteration. When they outgrow a limit, the stride doubles."""

    def __init__(self, max_items: int, max_bytes: int, stride: int = 1) -> None:
        self.max_items, self.max_bytes, self.stride = max_items, max_bytes, stride
        self.items: dict[int, Item] = {}
        self._sizes: dict[int, int] = {}
        self._bytes = 0

    def wants(self, index: int) -> bool:
        return index % self.stride == 0 and index not in self.items

    def add(self, index: int, item: Item) -> None:
        self.items[index], self._sizes[index] = item, size_of(item)
        self._bytes += self._sizes[index]
        while len(self.items) > self.max_items or (self._bytes > self.max_bytes and len(self.items) > 2):
            self.stride *= 2
            self._forget([kept for kept in self.items if kept % self.stride])

    def offer(self, items: Mapping[int, Item]) -> "Thinned[Item]":
        """Add those of the items, in rising order, that it wants."""
        for index, item in items.items():
            if self.wants(index):
                self.add(index, item)
        return self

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
            self._bytes -= self._sizes.pop(index)


@dataclass(frozen=True)
class Past:
    """A run's memory, as it goes into a file and comes out of one."""

    origin: Origin
    log: tuple[Change, ...]
    frames: Thinned[Iteration]
    checkpoints: Thinned[Checkpoint]
    index: int
    furthest: int
    now: Checkpoint
