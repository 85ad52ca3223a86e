from itertools import product

import numpy as np
import pytest

from paretoscope.engine.indicators import hypervolume, non_dominated
from paretoscope.problems import get_problem
from paretoscope.problems.engineering import FRONT_HYPERVOLUMES, PROBLEMS
from paretoscope.problems.engineering.many_objectives import car_cab

# One design each, and its objectives by the program of Tanabe and Ishibuchi (2020).
SUITE_VALUES = {
    "re21": ([1.0, 1.717156, 1.860685, 2.507363], [1659.9715167, 0.029247087676]),
    "re22": ([11.52427, 5.069358, 40.0], [470.054592, 3.8905455089]),
    "re23": ([16.90397, 33.23273, 115.1478, 18.04897], [52643.116427, 1.15985254]),
    "re24": ([2.427651, 10.06271], [1209.952851, 0]),
    "re25": ([9.658971, 3.0, 0.2024423], [3.8061241108, 756901.96146]),
    "re31": ([63.85581, 1e-05, 2.953444], [317.50426609, 0.52729049275, 8346444.7494]),
    "re32": ([2.391923, 7.969895, 0.2976496, 2.069401], [51.023753649, 40.226618766, 2719003.712]),
    "re33": ([69.72047, 75.0, 1902.362, 12.77857], [0.44097490326, 3.7200795191, 15.113406278]),
    "re34": ([2.688551, 1.797747, 1.045473, 1.538824, 1.0], [1671.9088796, 9.0571110007, 0.10558636856]),
    "re35": (
        [3.097966, 0.7, 18.67488, 8.231962, 7.357085, 3.655986, 5.135926],
        [3153.0333992, 846.53468082, 0.76676788571],
    ),
    "re36": ([52.74334, 47.81495, 12.0, 39.11592], [6.7470377358, 53, 0.47345804874]),
    "re37": ([0.1028083, 1.0, 0.4190863, 0.9824148], [0.049909452699, 0.79620362799, 0.97142268895]),
    "re41": (
        [0.8887124, 0.4965095, 1.471984, 1.095013, 1.199329, 0.7559609, 0.5957932],
        [28.073188191, 4.0336312324, 12.602706726, 7.284117756],
    ),
    "re42": (
        [215.1349, 27.01494, 22.16213, 10.0, 15.98387, 0.6399593],
        [-678.02575283, 10453.129766, 7295.9117196, 5.6535632294],
    ),
    "re61": (
        [0.01, 0.05602544, 0.03096671],
        [70993.723964, 30, 1598668.5429, 1298720.9154, 63849.782863, 1.5539913145],
    ),
}


@pytest.mark.parametrize("name", SUITE_VALUES)
def test_values_are_the_suites(name):
    x, f = SUITE_VALUES[name]
    np.testing.assert_allclose(get_problem(name).evaluate(x)[0], f, rtol=1e-9)


def test_the_car_cab_is_the_suites_with_and_without_noise():
    X = np.array([[1.173864, 1.077509, 0.9368036, 1.348941, 2.589654, 0.9431544, 0.7169512]])
    nominal = [33.35624, 0.5326802, 0.6236777, 0.5703863, 0.8460641, 0.8553985, 0.9634352, 0.9093533, 0.8957062]
    noisy = [33.35624, 0.5845396, 135.989, 0.688219, 0.9115346, 0.9191614, 0.9309607, 0.9438165, 0.8951115]
    np.testing.assert_allclose(get_problem("re91").evaluate(X)[0], nominal, rtol=1e-6)
    np.testing.assert_allclose(car_cab(X, [1.6319, -0.564, 1.9099, 0.9278])[0], noisy, rtol=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PROBLEMS)
def test_values_are_finite_at_every_corner_and_inside(name):
    problem = get_problem(name)
    corners = list(product(*zip(problem.lower, problem.upper, strict=True)))
    inside = np.random.default_rng(1).uniform(problem.lower, problem.upper, (500, problem.n_var))
    assert np.isfinite(problem.evaluate(np.vstack([corners, inside]))).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "singular", "near"),
    [("re22", [5, 0, 20], [5, 0.01, 20]), ("re33", [77, 77, 2000, 15], [77, 77.01, 2000, 15])],
)
def test_a_singular_design_is_finite_and_worse_than_its_neighbour(name, singular, near):
    violations = get_problem(name).evaluate([singular, near])[:, -1]
    assert violations[1] < violations[0] < np.inf


def test_integers_round_to_even_and_listed_values_snap():
    assert get_problem("re23").decode(np.array([50.5, 51.5, 20.3, 30.7])).tolist() == [50, 52, 20.3, 30.7]
    assert get_problem("re25").decode(np.array([3.2, 1.1, 0.09])).tolist() == [3, 1.1, 0.092]
    assert get_problem("re22").decode(np.array([10.04, 1, 1]))[0] == 10


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "re91"])
def test_the_best_known_front_is_about_as_good_as_the_suites(name):
    problem = get_problem(name)
    front = problem.known_front
    assert not problem.front_is_exact
    assert non_dominated(front).all()
    assert len(problem.front(20)) == 20
    share = hypervolume(front, problem.reference) / np.prod(problem.scale) / FRONT_HYPERVOLUMES[name]
    assert share == pytest.approx(1, abs=0.01 if problem.n_obj <= 3 else 0.03)


def test_the_sine_set_lies_on_its_front():
    problem = get_problem("sine-set", n_var=5)
    F = problem.evaluate(problem.efficient_set(50))
    np.testing.assert_allclose(F[:, 1], 1 - np.sqrt(F[:, 0]), atol=1e-12)
    # At x1 = 0.5 the wave is 0.5, so g = 1 + 0.25 / 4.
    np.testing.assert_allclose(problem.evaluate([0.5, 1, 0.5, 0.5, 0.5]), [[0.5, 1.0625 - 0.53125**0.5]])
