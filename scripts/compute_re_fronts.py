"""Compute the best-known fronts of the RE problems: python scripts/compute_re_fronts.py

An archive of non-dominated designs is grown by differential mutation, and thinned to an even spread.
"""

from pathlib import Path

import numpy as np

from paretoscope.engine.indicators import hypervolume, non_dominated
from paretoscope.problems import Problem, engineering, get_problem
from paretoscope.problems.compiled import kernel
from paretoscope.problems.engineering.suite import FRONTS_FILE, FRONTS_VERSION
from paretoscope.problems.problem import FRONT_POINTS, Array

ROUNDS, CHILDREN, ARCHIVE = 40, 4000, 2000


@kernel
def spread_out(Y: Array, first: int, count: int) -> Array:
    """Up to `count` distinct rows, each the farthest from those before it."""
    rows, gaps = [first], np.full(len(Y), np.inf)
    while len(rows) < count:
        for row in range(len(Y)):
            gap = 0.0
            for k in range(Y.shape[1]):
                gap += (Y[row, k] - Y[rows[-1], k]) ** 2
            gaps[row] = min(gaps[row], gap)
        if gaps.max() < 1e-14:
            break
        rows.append(gaps.argmax())
    return np.array(rows)


def normalised(problem: Problem, F: Array) -> Array:
    return (F - np.array(problem.ideal)) / np.array(problem.scale)


def survivors(problem: Problem, X: Array) -> Array:
    """The non-dominated designs inside the reference box, where plots and the hypervolume look."""
    Y = normalised(problem, problem.evaluate(X))
    inside = (Y < 1.1).all(axis=1)
    X, Y = X[inside], Y[inside]
    front = non_dominated(Y)
    return X[front][spread_out(Y[front], Y[front, 0].argmin(), ARCHIVE)]


def best_known_front(problem: Problem) -> Array:
    rng, lower, upper = np.random.default_rng(1), problem.lower, problem.upper
    shape = (CHILDREN, problem.n_var)
    # Much of each Pareto set lies on the bounds, so the start reaches past them.
    X = survivors(problem, lower + rng.uniform(-0.2, 1.2, (10 * CHILDREN, problem.n_var)).clip(0, 1) * (upper - lower))
    for _ in range(ROUNDS):
        parents, first, second = X[rng.integers(len(X), size=(3, CHILDREN))]
        steps = (first - second + rng.normal(size=shape) * (upper - lower) / 3) * 10 ** rng.uniform(-3, 0, shape)
        children = np.clip(parents + steps * (rng.random(shape) < 0.5), lower, upper)
        X = survivors(problem, np.vstack([X, children]))
    front = problem.evaluate(X[:FRONT_POINTS]).astype(np.float32)
    return front[non_dominated(front)]


def main() -> None:
    fronts = {}
    for name in engineering.PROBLEMS:
        problem = get_problem(name)
        fronts[name] = best_known_front(problem)
        volume = hypervolume(normalised(problem, fronts[name]), [1.1] * problem.n_obj)
        print(f"{name}: {len(fronts[name]):4} points, normalised hypervolume {volume:.5f}", flush=True)
    np.savez_compressed(Path(engineering.__file__).with_name(FRONTS_FILE), version=FRONTS_VERSION, **fronts)


if __name__ == "__main__":
    main()
