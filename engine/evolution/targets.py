"""The density rule: targets laid out as densely as the preference is high, each holding one solution."""

import numpy as np

from paretoscope.engine.evolution.directions import pbi
from paretoscope.engine.parts import Preferences
from paretoscope.engine.preferences import sample_simplex, truncated_normal
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array

GOLDEN_RATIO = (1 + 5**0.5) / 2
GRID = np.linspace(0, 1, 1001)
MAX_DISPLACEMENTS = 8  # in a chain; unlimited, a long drag would cost N³


def place_targets(part: Preferences, count: int) -> Array:
    """`count` points of the simplex, shared equally among the Gaussians. Each moves smoothly as they do."""
    gaussians, n_obj = part.centres.shape
    if n_obj > 3:
        # The same random numbers every time. So few points cannot look even in so many dimensions.
        return sample_simplex(part, count, np.random.default_rng(0))
    targets = np.empty((count, n_obj))
    for owner in range(min(gaussians, count)):
        own = targets[owner::gaussians]
        own[:] = _even_cloud(part.centres[owner], part.spreads[owner] ** 2 / 2, len(own), owner / gaussians)
    return targets


def _even_cloud(centre: Array, variances: Array, count: int, turn: float) -> Array:
    """A Fibonacci lattice on the unit square, carried to one Gaussian by its conditional quantiles."""
    from scipy.special import ndtr

    share = variances[-2] / variances[-2:].sum()
    deviation = np.sqrt(share * variances[-1])

    def last_two(total: Array) -> tuple[Array, Array]:
        """How far the sum of the last two entries is from the centre's, and the mean of the first of them."""
        excess = total - centre[-2:].sum()
        return excess, centre[-2] + share * excess

    quantiles, total = (np.arange(count) + 0.5) / count, np.ones(count)
    if len(centre) == 3:
        excess, mean = last_two(GRID)
        density = np.exp(-(excess**2) / 2 * (1 / variances[0] + 1 / variances[1:].sum()))
        density *= ndtr((GRID - mean) / deviation) - ndtr(-mean / deviation)
        mass = np.concatenate(([0], np.cumsum(density[1:] + density[:-1])))
        total = np.interp(quantiles * mass[-1], mass, GRID)
        quantiles = ((np.arange(count) * GOLDEN_RATIO + 0.5 + turn) % 1).argsort().argsort() / count + 0.5 / count
    second = truncated_normal(last_two(total)[1], deviation, total, quantiles)
    return np.column_stack([1 - total, second, total - second])[:, -len(centre) :]


@kernel
def claim_targets(F: Array, handicaps: Array, rays: Array) -> Array:
    """The row of F that each ray ends up with; at first ray i holds row i.

    Each further row takes the ray that suits it best among those whose holder it beats, by PBI plus handicap.
    The row that it displaces tries the same.
    """
    rows, costs = np.empty(len(rays), np.int64), np.empty(len(rays))
    for ray in range(len(rays)):
        rows[ray], costs[ray] = ray, pbi(F, ray, rays, ray) + handicaps[ray]
    for newcomer in range(len(rays), len(F)):
        row = newcomer
        for _ in range(MAX_DISPLACEMENTS):
            best, least = -1, np.inf
            for ray in range(len(rays)):
                cost = pbi(F, row, rays, ray) + handicaps[row]
                if cost < costs[ray] and cost < least:
                    best, least = ray, cost
            if best < 0:
                break
            row, rows[best], costs[best] = rows[best], row, least
    return rows
