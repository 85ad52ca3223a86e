"""A normalisation that holds still wherever the population goes.

A population in one corner says nothing about the rest of the front. So a few solutions are kept aside at the
front's ends, and bred on: for each objective, the best in it, and the best in all the others.
"""

from dataclasses import dataclass

import numpy as np

from paretoscope.engine.evolution.genetic import Solutions
from paretoscope.problems.problem import Array

TRADE_OFF = 0.02  # the weight of the objectives that an anchor does not look after
EASING = 0.25  # the share of the way, in logarithms, that the span moves in a generation
MAX_SHRINKING = 0.1  # where anchors coincide for a while, the span must not vanish at once
MIN_SPAN = 1e-12


@dataclass
class Anchors:
    solutions: Solutions
    ideal: Array
    span: Array  # from the ideal point to the worst values among the anchors

    @classmethod
    def of(cls, members: Solutions) -> "Anchors":
        F = members.F[np.isfinite(members.violation)]
        extent = np.ptp(F, axis=0) if len(F) else np.zeros(F.shape[1])
        return cls(members.taken(np.arange(1)), np.zeros(len(extent)), np.where(extent > 0, extent, 1.0))

    def update(self, pool: Solutions) -> None:
        """Choose anew from a pool that includes the present anchors."""
        rows = pool.credible()
        if np.isinf(pool.violation[rows[0]]):
            return
        F = pool.F[rows]
        # The ideal point of infeasible solutions may lie anywhere, so it is not remembered.
        remembered = self.solutions.violation[0] == 0 and len(self.solutions.X) > 1
        self.ideal = np.minimum(self.ideal, F.min(axis=0)) if remembered else F.min(axis=0)
        scaled = (F - self.ideal) / self.span
        # The slight weight rejects a point that buys a trifle at great cost. It is on a logarithm, so that
        # a span that is far too small cannot keep out the very solution that would correct it.
        slight = TRADE_OFF * np.log1p(scaled)
        others = 1 - np.eye(len(self.span))
        costs = np.hstack([scaled + slight @ others, scaled @ others + slight])
        self.solutions = pool.taken(rows[costs.argmin(axis=0)])
        if pool.violation[rows[0]] == 0:
            ratio = (self.solutions.F.max(axis=0) - self.ideal) / self.span
            self.span = np.maximum(self.span * np.maximum(ratio, MAX_SHRINKING) ** EASING, MIN_SPAN)
