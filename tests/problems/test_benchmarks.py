"""ZDT and DTLZ, against pymoo."""

import itertools

import numpy as np
import pytest
from pymoo.problems import get_problem as pymoo_problem

from paretoscope.engine import indicators
from paretoscope.problems import InputError, dtlz, get_problem, zdt
from paretoscope.problems.shapes import lattice, simplex

SIZES = [(name, {"n_var": n_var}) for name in zdt.PROBLEMS for n_var in (2, 30)]
SIZES += [(name, {"n_obj": m, "n_var": n}) for name in dtlz.PROBLEMS for m, n in ((2, 2), (3, 12), (8, 20))]


@pytest.mark.parametrize(("name", "sizes"), SIZES)
def test_bounds_and_values_agree_with_pymoo(name, sizes):
    ours, theirs = get_problem(name, **sizes), pymoo_problem(name, **sizes)
    np.testing.assert_array_equal([ours.lower, ours.upper], [theirs.xl, theirs.xu])
    X = np.random.default_rng(1).uniform(ours.lower, ours.upper, (50, ours.n_var))
    X = np.vstack([X, ours.lower, ours.upper])
    np.testing.assert_allclose(ours.evaluate(X), theirs.evaluate(X), rtol=1e-11, atol=1e-11)


def test_the_usual_numbers_of_variables():
    assert [get_problem(name).n_var for name in zdt.PROBLEMS] == [30, 30, 30, 10, 10]
    assert [get_problem(name).n_var for name in dtlz.PROBLEMS] == [7, 12, 12, 12, 12, 12, 22]


@pytest.mark.parametrize("name", zdt.PROBLEMS)
def test_zdt_fronts_agree_with_pymoo(name):
    problem, theirs = get_problem(name), pymoo_problem(name).pareto_front()
    assert indicators.igd_plus(problem.known_front, theirs) < 1e-3
    assert indicators.igd_plus(theirs, problem.known_front) < 5e-3
    assert problem.ideal == pytest.approx(theirs.min(axis=0), abs=1e-3)
    assert problem.nadir == pytest.approx(theirs.max(axis=0), abs=1e-3)
    images = problem.evaluate(problem.efficient_set(5000))
    assert indicators.igd_plus(images, theirs) < 1e-3
    assert indicators.igd_plus(theirs, images) < 5e-3


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("name", dtlz.PROBLEMS)
def test_dtlz_fronts_are_what_pymoo_gives_with_the_distance_variables_at_their_best(name, n_obj):
    problem = get_problem(name, n_obj=n_obj)
    positions = np.array(list(itertools.product(np.linspace(0, 1, 101), repeat=n_obj - 1)))
    X = np.full((len(positions), problem.n_var), 0.0 if name in ("dtlz6", "dtlz7") else 0.5)
    X[:, : n_obj - 1] = positions ** (0.01 if name == "dtlz4" else 1)
    F = pymoo_problem(name, n_var=problem.n_var, n_obj=n_obj).evaluate(X)
    found = F[indicators.non_dominated(F)]
    assert indicators.igd_plus(problem.known_front, found) < 0.02
    assert indicators.igd_plus(found, problem.known_front) < 0.02
    assert problem.ideal == pytest.approx(found.min(axis=0), abs=0.02)
    assert problem.nadir == pytest.approx(found.max(axis=0), abs=0.03)


@pytest.mark.parametrize("n_obj", [4, 8, 15])
@pytest.mark.parametrize("name", ["dtlz1", "dtlz2", "dtlz7"])
def test_fronts_of_many_objectives_stay_small_and_inside_the_box(name, n_obj):
    problem = get_problem(name, n_obj=n_obj)
    front = problem.known_front
    assert 200 < len(front) <= 1100
    assert indicators.non_dominated(front).all()
    assert front.min(axis=0) == pytest.approx(problem.ideal)
    assert front.max(axis=0) == pytest.approx(problem.nadir)
    assert (front < problem.reference).all()


def test_the_front_of_dtlz5_is_not_claimed_beyond_three_objectives():
    assert get_problem("dtlz5", n_obj=4).known_front is None


def test_the_distance_to_a_plane_and_to_a_sphere():
    assert get_problem("dtlz1").front_distance(np.array([[0.5, 0.25, 0]])) == pytest.approx([0.25])
    assert get_problem("dtlz2").front_distance(np.array([[1.0, 2, 2]])) == pytest.approx([2])


def test_dtlz_needs_as_many_variables_as_objectives():
    with pytest.raises(InputError, match="at least 5 variables, not 4"):
        get_problem("dtlz2", n_obj=5, n_var=4)


def test_lattices_on_the_simplex():
    assert sorted((2 * lattice(3, 2)).tolist()) == [[0, 0, 2], [0, 1, 1], [0, 2, 0], [1, 0, 1], [1, 1, 0], [2, 0, 0]]
    assert [len(simplex(3, count)) for count in (1, 90, 91, 104)] == [3, 78, 91, 91]
