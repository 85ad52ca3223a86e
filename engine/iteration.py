"""One moment of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from paretoscope.engine import indicators
from paretoscope.engine.parts import Curve, Part
from paretoscope.problems.problem import Array, Problem, frozen

AnyPart = TypeVar("AnyPart", bound=Part)


@dataclass(frozen=True, eq=False)
class Iteration:
    """An immutable snapshot, in the user's units and signs. Measures are computed when first asked for."""

    problem: Problem = field(repr=False)
    index: int
    evaluations: int
    X: Array = field(repr=False)
    F: Array = field(repr=False)  # NaN where the evaluation failed
    violation: Array = field(repr=False)  # 0 where feasible, inf where failed
    reference: Array = field(repr=False)
    failures: int = 0
    readouts: Mapping[str, float] = field(default_factory=dict)
    parts: tuple[Part, ...] = field(default=(), repr=False)

    def part(self, kind: type[AnyPart]) -> AnyPart | None:
        """What this algorithm adds of that kind, if anything."""
        return next((part for part in self.parts if isinstance(part, kind)), None)

    @property
    def feasible(self) -> Array:
        return self.violation == 0

    @property
    def minimised(self) -> Array:
        """F as the indicators want it: minimised, with NaN in the rows that do not count."""
        return np.where(self.feasible[:, None], self.F * self.problem.signs, np.nan)

    @cached_property
    def non_dominated(self) -> Array:
        """A mask of the feasible rows that no other feasible row dominates."""
        return frozen(indicators.non_dominated(self.minimised), bool)

    @cached_property
    def order(self) -> Array:
        """The rows that one steps through along the front: a curve's own order, or else by first objective."""
        if curve := self.part(Curve):
            return curve.order
        front = np.flatnonzero(self.non_dominated)
        return frozen(front[np.argsort(self.minimised[front, 0], kind="stable")], int)

    @cached_property
    def hypervolume(self) -> float:
        return indicators.hypervolume(self.minimised, self.reference * self.problem.signs)

    @property
    def hypervolume_is_estimate(self) -> bool:
        return self.problem.n_obj > indicators.MAX_EXACT_OBJECTIVES

    @cached_property
    def smoothness(self) -> float:
        return indicators.smoothness(self.X[self.order])

    @cached_property
    def igd_plus(self) -> float | None:
        """None where the front is not known."""
        front = self.problem.known_front
        return None if front is None else indicators.igd_plus(self.minimised, front * self.problem.signs)

    @cached_property
    def front_distance(self) -> float | None:
        """The mean distance of the feasible solutions to the true front; None where that is not known."""
        F, front = self.F[self.feasible], self.problem.known_front
        if len(F) and self.problem.front_distance:
            return float(self.problem.front_distance(F).mean())
        if front is None or not len(F):
            return None
        # Measured in the worse directions alone (GD+), so that gaps in the sampled front add little.
        return float(np.mean([np.linalg.norm(((f - front) * self.problem.signs).clip(min=0), axis=1).min() for f in F]))
