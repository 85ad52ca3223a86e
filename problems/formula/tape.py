"""Formulas as a list of steps on whole columns: forward for values, backward for exact slopes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paretoscope.problems.formula.operations import OPERATIONS
from paretoscope.problems.problem import Array

MAX_CELLS = 2_000_000  # numbers held at once; a larger batch is taken in pieces


@dataclass
class Tape:
    """Each value has a slot, and is computed once however often a `let` repeats it."""

    constants: list[Any] = field(default_factory=list)  # by slot; None where the value depends on the variables
    inputs: list[int] = field(default_factory=list)
    steps: list[tuple[int, str, tuple[int, ...]]] = field(default_factory=list)  # slot, operation, its arguments
    outputs: list[int] = field(default_factory=list)

    def constant(self, value: float | None) -> int:
        self.constants.append(None if value is None else np.float64(value))
        return len(self.constants) - 1

    def variable(self) -> int:
        self.inputs.append(self.constant(None))
        return self.inputs[-1]

    def apply(self, operation: str, *arguments: int) -> int:
        values = [self.constants[slot] for slot in arguments]
        if all(value is not None for value in values):
            with np.errstate(all="ignore"):
                return self.constant(OPERATIONS[operation].value(*values))
        slot = self.constant(None)
        self.steps.append((slot, operation, arguments))
        return slot

    def values(self, X: Array) -> Array:
        """(k, outputs), with NaN or inf where a formula is undefined."""
        return self._in_pieces(self._values, X, len(self.constants))

    def jacobian(self, X: Array) -> Array:
        """(k, outputs, variables)."""
        return self._in_pieces(self._jacobian, X, len(self.constants) * (1 + len(self.outputs)))

    def _in_pieces(self, compute: Callable[[Array], Array], X: Array, cells_per_row: int) -> Array:
        rows = max(1, MAX_CELLS // cells_per_row)
        with np.errstate(all="ignore"):
            if len(X) <= rows:
                return compute(X)
            return np.concatenate([compute(X[start : start + rows]) for start in range(0, len(X), rows)])

    def _forward(self, X: Array) -> list[Any]:
        slots = self.constants.copy()
        for slot, column in zip(self.inputs, np.ascontiguousarray(X.T, dtype=float), strict=True):
            slots[slot] = column
        for slot, operation, arguments in self.steps:
            slots[slot] = OPERATIONS[operation].value(*[slots[argument] for argument in arguments])
        return slots

    def _values(self, X: Array) -> Array:
        slots, Y = self._forward(X), np.empty((len(X), len(self.outputs)))
        for column, slot in enumerate(self.outputs):
            Y[:, column] = slots[slot]
        return Y

    def _jacobian(self, X: Array) -> Array:
        slots = self._forward(X)
        adjoints: dict[int, Array] = {}  # ∂outputs/∂slot, (outputs, k) or broadcasting to it
        for slot, seed in zip(self.outputs, np.eye(len(self.outputs)), strict=True):
            adjoints[slot] = adjoints.get(slot, 0) + seed[:, None]
        for slot, operation, arguments in reversed(self.steps):
            if (adjoint := adjoints.pop(slot, None)) is None:
                continue
            values = [slots[argument] for argument in arguments]
            for argument, rule in zip(arguments, OPERATIONS[operation].slopes, strict=True):
                if self.constants[argument] is None:
                    slope = rule(slots[slot], *values)
                    flow = adjoint * slope
                    if math.isnan(flow.sum()):  # 0 · inf: a steep term must not spoil outputs that do not use it
                        flow = np.where((adjoint == 0) | (slope == 0), 0.0, flow)
                    adjoints[argument] = adjoints[argument] + flow if argument in adjoints else flow
        J = np.zeros((len(X), len(self.outputs), len(self.inputs)))
        for column, slot in enumerate(self.inputs):
            if slot in adjoints:
                J[:, :, column] = adjoints[slot].T
        return J
