"""Schedule-free Adam (Defazio et al., arXiv:2405.15682, Algorithm 1), without weight decay."""

import math
from dataclasses import dataclass

import numpy as np

from paretoscope.engine.algorithms.learning.profiles import Profile
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array

MOMENT_DECAY = 0.999
LEAST_MOMENT = 1e-30  # keeps the moment of a dead unit from decaying into slow subnormal numbers

RateGroups = tuple[tuple[slice, float], ...]


@kernel
def _update(quick: Array, average: Array, moment: Array, gradient: Array, rate: float, share: float) -> None:
    for i in range(len(gradient)):
        moment[i] = MOMENT_DECAY * moment[i] + (1 - MOMENT_DECAY) * gradient[i] ** 2 + LEAST_MOMENT
        quick[i] -= rate * gradient[i] / (math.sqrt(moment[i]) + 1e-8)
        average[i] += share * (quick[i] - average[i])


@kernel
def _blend(quick: Array, average: Array, shares: Array) -> Array:
    """In one pass, where numpy makes three. The shares have the parameters' own precision."""
    return np.asarray(shares[0] * quick + shares[1] * average)


@dataclass
class Optimiser:
    quick: Array  # z, the parameters that take the steps
    average: Array  # x, their running average, which is the model
    moment: Array  # v, the running mean of the squared gradient
    weight: float = 0.0  # Σγ², of all that is in the average
    steps: int = 0

    @classmethod
    def starting_at(cls, parameters: Array) -> "Optimiser":
        return cls(parameters.copy(), parameters.copy(), np.zeros_like(parameters))

    def probe(self) -> Array:
        """y = (1 − β₁)z + β₁x: the parameters at which the gradient is to be taken."""
        return _blend(self.quick, self.average, np.array([0.1, 0.9], self.quick.dtype))

    def step(self, gradient: Array, profile: Profile, groups: RateGroups) -> None:
        """Each group is a range of the parameters, and a factor on their learning rate."""
        self.steps += 1
        rate = profile.learning_rate * min(1, self.steps / profile.warm_up) * math.sqrt(1 - MOMENT_DECAY**self.steps)
        self.weight += rate**2
        share = rate**2 / self.weight
        for rows, factor in groups:
            _update(self.quick[rows], self.average[rows], self.moment[rows], gradient[rows], factor * rate, share)
