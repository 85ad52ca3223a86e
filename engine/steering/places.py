"""Where on the remembered front each Gaussian lies, and how solutions that are far from all of them get there."""

import numpy as np

from paretoscope.engine.algorithms.evolution.genetic import Solutions
from paretoscope.engine.evaluation.evaluator import Values
from paretoscope.engine.parts import Preferences
from paretoscope.engine.steering.warp import LEAST_WIDTH, Warp
from paretoscope.problems.problem import Array, Problem

LEAST_SHARE = 0.01  # of an entry of a centre
WIDTH_PER_SPREAD = 0.7  # the deviation of exp(−h²/s²) is s/√2
LEAST_DISTANCE = 0.5  # a front that bends toward the ideal point must not narrow the warp to nothing
STALE_SHIFT, STALE_STRETCH = 0.2, 0.15  # of a width
STRAY_WIDTHS = 2.5  # beyond this there is almost no slope to follow
MOST_BEYOND = 0.25  # of a set
LANDING_WIDTHS = 1.0  # strays land on the remembered points that are at most this much farther out than the nearest
MINGLING, JITTER = 0.3, 1e-3  # noise for a second stray on one point: of the way to another one, and of each range


def placed(gaussians: Preferences, front: Array, ideal: Array, span: Array) -> Warp:
    """Each place is c = r·w, where the ray through the centre w first meets what the front dominates."""
    rays = gaussians.centres.clip(min=LEAST_SHARE)
    distances = (((front - ideal) / span)[:, None] / rays).max(axis=2).min(axis=0)[:, None]
    widths = WIDTH_PER_SPREAD * gaussians.spreads * distances.clip(min=LEAST_DISTANCE) * span
    return Warp(ideal + distances * rays * span, widths.clip(min=LEAST_WIDTH), ideal.copy(), span.copy())


def is_stale(old: Warp, new: Warp) -> bool:
    shifted = np.abs(new.places - old.places) > STALE_SHIFT * new.widths
    return bool((shifted | (np.abs(new.widths - old.widths) > STALE_STRETCH * new.widths)).any())


def homes(warp: Warp, values: Values, front: Solutions) -> Array:
    """The nearest place of each row; −1 for a stray, and −2 for a row that is infeasible, and so has its own slope."""
    scores, feasible = warp.scores(values.F), values.violation == 0
    excess = scores.max(axis=2)
    strays = excess.min(axis=1) > STRAY_WIDTHS
    # Far out on the good side nothing pulls either. A set's ends belong there, but not a crowd on a flat stretch.
    room = np.maximum(STRAY_WIDTHS, _distances(warp, front).min(axis=0) + LANDING_WIDTHS)
    beyond = (np.abs(scores).max(axis=2) > room).all(axis=1) & feasible & ~strays
    if beyond.mean() > MOST_BEYOND:
        strays |= beyond
    return np.where(feasible, np.where(strays, -1, excess.argmin(axis=1)), -2)


def served(warp: Warp, values: Values) -> Array:
    """How many feasible rows are within reach of each place. Where places overlap, a row counts for each."""
    return (warp.scores(values.F[values.violation == 0]).max(axis=2) <= STRAY_WIDTHS).sum(axis=0)


def _distances(warp: Warp, front: Solutions) -> Array:
    """(k, g), in widths."""
    return np.abs(warp.scores(front.F)).max(axis=2)


def corners(front: Solutions, warp: Warp | None, ideal: Array, span: Array) -> Array:
    """Remembered designs (g, n_obj, n_var) around each place, or without a warp the ends of the whole front."""
    n_obj = len(ideal)
    if warp is None:
        scores, targets = ((front.F - ideal) / span)[:, None], np.eye(n_obj)
    else:
        scores, targets = warp.scores(front.F), (n_obj * np.eye(n_obj) - 1) / np.sqrt(n_obj - 1)
    return front.X[((scores[:, :, None] - targets) ** 2).sum(axis=3).argmin(axis=0)]


def gathered(
    X: Array, values: Values, warp: Warp, front: Solutions, problem: Problem, rng: np.random.Generator
) -> Array:
    """X with its strays at the places that have the fewest. A place with under half its share takes from the others."""
    X, home, count = X.copy(), homes(warp, values, front), len(warp.places)
    crowds, bound_for = np.bincount(home[home >= 0], minlength=count), np.full(len(X), -1)
    for row in np.flatnonzero(home == -1):
        bound_for[row] = crowds.argmin()
        crowds[bound_for[row]] += 1
    if crowds.min() < crowds.sum() / count / 2:
        for row in rng.permutation(np.flatnonzero(home >= 0)):
            if crowds[home[row]] > crowds.min() + 1:
                bound_for[row] = crowds.argmin()
                crowds[[home[row], bound_for[row]]] += -1, 1
    for place, distances in enumerate(_distances(warp, front).T):
        rows, near = np.flatnonzero(bound_for == place), distances <= distances.min() + LANDING_WIDTHS
        X[rows] = _landed(len(rows), rng.permutation(front.X[near]), problem, rng)
    return X


def scattered(X: Array, front: Solutions, span: Array, problem: Problem, rng: np.random.Generator) -> Array:
    """X with three rows in four spread over the remembered front. The rest pass on how far the search had got."""
    X, rows, points = X.copy(), np.flatnonzero(np.arange(len(X)) % 4 != 3), front.F / span
    chosen, room = [], ((points - points.mean(axis=0)) ** 2).sum(axis=1)
    for turn in range(min(len(rows), len(points))):
        chosen.append(room.argmax())
        distances = ((points - points[chosen[-1]]) ** 2).sum(axis=1)
        room = np.minimum(room, distances) if turn else distances
    X[rows] = _landed(len(rows), front.X[chosen], problem, rng)
    return X


def _landed(count: int, sites: Array, problem: Problem, rng: np.random.Generator) -> Array:
    """Each site once as it is, which costs no evaluation, and then again with noise."""
    X = sites[np.arange(count) % len(sites)]
    again = X[len(sites) :]
    others = sites[rng.integers(len(sites), size=len(again))]
    again += MINGLING * rng.standard_normal((len(again), 1)) * (others - again)
    again += JITTER * rng.standard_normal(again.shape) * problem.start_widths
    return X.clip(problem.lower, problem.upper)
