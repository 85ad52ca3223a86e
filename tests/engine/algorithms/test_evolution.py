"""NSGA-II, NSGA-III and MOEA/D, and the parts that they share."""

import math

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem
from scipy.stats import ks_2samp

from paretoscope.engine import Run
from paretoscope.engine.algorithms.evolution.directions import even_weights, unit_rows
from paretoscope.engine.algorithms.evolution.hyperplane import extreme_rows, intercepts
from paretoscope.engine.algorithms.evolution.moead import update_neighbours
from paretoscope.engine.algorithms.evolution.nsga3 import niching
from paretoscope.engine.algorithms.evolution.sorting import (
    _settle_ties,
    crowded_order,
    crowding_distances,
    fronts,
    seated,
)
from paretoscope.engine.algorithms.evolution.variation import offspring
from paretoscope.engine.indicators import hypervolume
from paretoscope.problems import from_pymoo, get_problem
from paretoscope.problems.problem import Problem, numbered_objectives, numbered_variables

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

VARIANTS = {
    "nsga2": ("nsga2", {}),
    "density": ("p-nsga2", {}),
    "paper": ("p-nsga2", {"rule": "paper"}),
    "nsga3": ("nsga3", {}),
    "tch": ("moead", {}),
    "pbi": ("moead", {"aggregation": "pbi"}),
}
every_variant = pytest.mark.parametrize(("algorithm", "settings"), VARIANTS.values(), ids=VARIANTS)


@pytest.mark.parametrize("n_obj", [2, 3, 6, 15])
def test_fronts_are_moocores(n_obj):
    rng = np.random.default_rng(n_obj)
    for _ in range(20):
        F = rng.permutation(np.unique(rng.integers(4, size=(80, n_obj)) + rng.integers(5, size=(80, 1)), axis=0))
        assert fronts(F.astype(float), np.zeros(len(F))).tolist() == moocore.pareto_rank(F).tolist()


def test_settled_ties_are_in_stable_lexicographic_order():
    F = np.random.default_rng(1).integers(3, size=(200, 3)).astype(float)
    for first, stop in ((0, 3), (1, 2)):
        order = np.argsort(-F[:, first], kind="stable")[::-1].copy()  # equal rows come last first
        _settle_ties(order, F, first, stop)
        assert order.tolist() == np.lexsort(F[:, first:stop].T[::-1]).tolist()


def test_copies_come_after_the_dominated_then_the_infeasible_then_the_failed():
    F = np.array([[np.inf, np.inf], [0, 0], [1, 2], [1, 2], [3, 3], [9, 9], [0, 1]])
    front = fronts(F, np.array([np.inf, 2, 0, 0, 0, 1, 1]))
    assert np.unique(front, return_inverse=True)[1].tolist() == [5, 4, 0, 2, 1, 3, 3]


def test_crowding_distances_worked_by_hand():
    F = np.array([[1, 60], [0, 100], [4, 0], [5, 200], [3, 50], [6, 150]], dtype=float)
    distances = crowding_distances(F, np.array([0, 0, 0, 1, 0, 1]))
    assert distances == pytest.approx([3 / 4 + 0.5, np.inf, np.inf, np.inf, 3 / 4 + 0.6, np.inf])


@pytest.mark.parametrize("seed", range(10))
def test_the_crowded_order_is_by_front_then_room_then_row(seed):
    rng = np.random.default_rng(seed)
    F, violation = rng.integers(5, size=(60, 2)).astype(float), rng.integers(60, size=60) * (rng.random(60) < seed / 9)
    front, crowding = fronts(F, violation.astype(float)), rng.choice([0, 0.5, 1, np.inf], 60)
    order, places = crowded_order(front, crowding)
    assert order.tolist() == sorted(range(60), key=lambda row: (front[row], -crowding[row], row))
    assert order[places].tolist() == list(range(60))


def test_survivors_keep_their_rows_and_newcomers_take_the_nearest_vacant_one():
    F = np.array([[0, 0], [5, 5], [9, 9], [8, 8], [1, 1]], dtype=float)
    assert seated(np.array([3, 4, 1]), F).tolist() == [4, 1, 3]


def children(parents, crossover_rate, mutation_rate):
    """20,000 values of one variable in [−1, 3], with distribution indices of 2."""
    X, pairs = np.array(parents)[:, None], np.tile([0, 1], (20_000, 1))
    bounds = np.array([-1.0]), np.array([3.0])
    _, values = offspring(X, pairs, *bounds, crossover_rate, 2.0, mutation_rate, 2.0, np.random.default_rng(1))
    return values.ravel(), bounds


def test_crossover_is_distributed_as_pymoos():
    ours, bounds = children([-0.8, 1.0], 1.0, 0.0)
    parents, ones = np.array([-0.8, 1.0])[:, None, None].repeat(10_000, axis=1), np.ones((10_000, 1))
    theirs = cross_sbx(parents, *bounds, 2 * ones, ones, ones / 2, random_state=np.random.default_rng(2))
    assert ks_2samp(ours, theirs.ravel()).statistic < 0.02


def test_mutation_is_distributed_as_pymoos():
    ours, bounds = children([-0.5, 1.0], 0.0, 1.0)
    ones = np.ones(20_000)
    theirs = mut_pm(-0.5 * ones[:, None], *bounds, 2 * ones, ones, False, random_state=np.random.default_rng(2))
    assert ks_2samp(ours, theirs.ravel()).statistic < 0.02


def test_the_hyperplane_worked_by_hand():
    F = np.array([[1, 1], [0.5, 3], [2, 0], [4, 0]])
    assert extreme_rows(F).tolist() == [2, 1]
    assert intercepts(F[[2, 1]]) == pytest.approx([2, 4])
    assert intercepts(F[[2, 3]]) is None
    assert intercepts(np.array([[1.0, 1], [2, 3]])) is None


@pytest.mark.parametrize(("n_obj", "count"), [(2, 4), (3, 105), (3, 100), (6, 182), (15, 4), (15, 100)])
def test_weights_are_distinct_and_as_many_as_asked(n_obj, count):
    weights = even_weights(n_obj, count)
    assert np.unique(weights.round(9), axis=0).shape == (count, n_obj)
    np.testing.assert_allclose(weights.sum(axis=1), 1)


def test_niching_fills_the_emptiest_niches_with_their_nearest_first():
    niches, distances = np.array([0, 0, 1, 1, 1, 2]), np.array([0.5, 0.0, 0.3, 0.1, 0.2, 0.9])
    assert sorted(niching(niches, distances, np.arange(6) == 0, 3, np.arange(3))) == [0, 3, 5]


def test_a_child_replaces_only_neighbours_that_it_improves_and_never_by_breaking_a_constraint():
    weights = unit_rows(np.array([[3.0, 1], [1, 1], [1, 3]]))
    F = np.array([[2, 2], [2, 2], [2, 2], [1, 3], [0, 0], [0, 0]], dtype=float)
    offers = np.array([[0, 1], [0, 1], [2, 2]])
    rows, wins = update_neighbours(F, np.array([0, 0, 0, 0, 1, 0.0]), weights, offers, 3, False, False)
    assert (rows.tolist(), wins.tolist()) == ([3, 1, 5], [[True, False], [False, False], [True, False]])


@pytest.mark.parametrize(("own_only", "rows"), [(False, [3, 3]), (True, [0, 3])])
def test_to_keep_the_spread_a_smaller_violation_wins_one_subproblem_alone(own_only, rows):
    violation, offers = np.array([2, 2, 3, 1.0]), np.array([[0, 1], [1, 0]])
    assert update_neighbours(np.ones((4, 2)), violation, np.eye(2), offers, 2, False, own_only)[0].tolist() == rows


@pytest.mark.parametrize("seed", [1, 4])
def test_moead_keeps_its_spread_under_constraints(seed):
    def distinct(**settings):
        it = Run(pymoo_problem("mw3"), "moead", seed=seed, **settings).step(150)
        return len(np.unique(it.F[it.non_dominated].round(2), axis=0))

    assert distinct(keep_spread=False) < 5
    assert distinct() > 30


@pytest.mark.parametrize("variant", ["nsga3", "pbi"])
def test_the_population_settles_on_the_reference_directions(variant):
    algorithm, settings = VARIANTS[variant]
    F = Run(get_problem("dtlz2", n_obj=3), algorithm, **settings).step(300).F
    ideal_points = unit_rows(even_weights(3, 105))
    assert np.linalg.norm(ideal_points[:, None] - F, axis=2).min(axis=1).mean() < 0.01


def constrained_hypervolume(name, reference, seeds, evaluations):
    problem = from_pymoo(pymoo_problem(name))
    runs = (Run(problem, "nsga2", seed=seed, max_evaluations=evaluations, reference=reference) for seed in seeds)
    return np.median([run.finish().hypervolume for run in runs])


@pytest.mark.parametrize(("name", "reference"), [("bnh", [150, 55]), ("tnk", [1.15, 1.15])])
def test_nsga2_is_within_two_percent_of_pymoos_under_constraints(name, reference):
    theirs = minimize(pymoo_problem(name), NSGA2(100), ("n_eval", 6000), seed=1).F
    assert constrained_hypervolume(name, reference, [1, 2, 3], 6000) > 0.98 * hypervolume(theirs, reference)


# Single runs on these two differ by several percent, and enough of pymoo's take a minute. So these are the
# medians of pymoo 0.6.2's NSGA2(100) for the same seeds and budget; benchmarks/evolution.py runs both sides.
@pytest.mark.parametrize(
    ("name", "reference", "theirs"), [("osy", [-10, 83.5], 16598.9), ("welded_beam", [57.1, 0.0179], 0.915916)]
)
def test_nsga2_is_within_two_percent_of_pymoos_median_where_runs_vary(name, reference, theirs):
    assert constrained_hypervolume(name, reference, range(1, 22), 20_000) > 0.98 * theirs


@every_variant
@pytest.mark.parametrize("n_obj", [2, 15])
def test_the_population_can_be_resized_at_any_time(algorithm, settings, n_obj):
    run = Run(get_problem("dtlz2", n_obj=n_obj), algorithm, **settings)
    for size in (150, 4, 37):
        run.set(population=size)
        assert len(run.current.X) == len(run.step(3).X) == size
    np.testing.assert_allclose(run.current.F, run.problem.evaluate(run.current.X))


@every_variant
@pytest.mark.parametrize(
    "second", [lambda x: x, lambda x: 0 * x, lambda x: np.where(x < 0.5, math.nan, -x)], ids=["same", "flat", "failing"]
)
def test_degenerate_objectives_stop_nothing(algorithm, settings, second):
    def function(X):
        return np.column_stack([X[:, 0], second(X[:, 0])])

    problem = Problem("odd", numbered_variables(0, 1, 1), numbered_objectives(2), function)
    it = Run(problem, algorithm, population=20, **settings).step(60)
    assert it.feasible.all()
    least = 0.5 if it.failures else 0
    assert it.X.min() < least + 0.25


@every_variant
def test_a_start_on_one_spot_spreads_over_the_front(algorithm, settings):
    problem, spot = get_problem("verhoef1"), [0, 0]
    spread, usual = (Run(problem, algorithm, population=20, initial=start, **settings) for start in ([spot] * 20, None))
    assert spread.step(150).hypervolume > 0.97 * usual.step(150).hypervolume
