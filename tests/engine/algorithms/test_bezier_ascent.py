"""Bézier ascent, beyond the contract that every algorithm keeps."""

import re

import numpy as np
import pytest

from paretoscope.engine import Run
from paretoscope.engine.algorithms.bezier.nets import Pieces, Surface, lattice_faces, triangle_weights
from paretoscope.engine.algorithms.bezier.pulls import NetSet, point_pulls, wishes
from paretoscope.engine.algorithms.bezier.shape import CurveSet, Triangle
from paretoscope.engine.indicators import hypervolume
from paretoscope.engine.parts import Warped
from paretoscope.problems import InputError, from_function, get_problem, parse_problem
from paretoscope.problems.shapes import lattice

pytestmark = pytest.mark.filterwarnings("error")


def start(problem, **options):
    return Run(problem, "bezier-ascent", **options)


def test_a_triangles_weights_worked_by_hand():
    # The control points 002, 011, 020, 101, 110, 200.
    assert triangle_weights(2, np.array([[0.5, 0.3, 0.2]]))[0] == pytest.approx([0.04, 0.12, 0.09, 0.2, 0.3, 0.25])


def test_the_faces_of_a_lattice_tile_the_triangle():
    faces = lattice_faces(4)
    assert len({frozenset(face) for face in faces.tolist()}) == 16
    assert np.abs(np.linalg.det(lattice(3, 4)[faces])) == pytest.approx(np.full(16, 1 / 16))


@pytest.mark.parametrize("shape", [CurveSet(9, 3, 2), Triangle(10, 3)])
def test_the_pull_on_the_control_points_is_the_gradient_of_the_hypervolume(shape):
    n_obj, B = shape.positions.shape[1], shape.weights
    cube, concave = [(0, 1)] * (n_obj - 1), lambda X: np.column_stack([X, 1 - (X**2).mean(axis=1)])
    problem = from_function(concave, cube, n_obj, batch=True)  # all of it is front
    C, reference = np.random.default_rng(0).uniform(0.1, 0.9, (B.shape[1], n_obj - 1)), np.full(n_obj, 1.1)
    points = NetSet(C, B @ C, problem.evaluate(B @ C), np.zeros(len(B)))
    J = np.stack([problem.evaluate(points.X + 1e-7 * e) - points.F for e in np.eye(n_obj - 1)], axis=2) / 1e-7
    W, front = wishes(points, shape.positions, reference)
    G = (B.T @ point_pulls(points, W, J, shape.positions, np.ones(n_obj - 1), problem)).ravel()
    nudges = 1e-7 * np.eye(C.size).reshape(-1, *C.shape)
    slopes = [hypervolume(problem.evaluate(B @ (C + d)), reference) - hypervolume(points.F, reference) for d in nudges]
    assert front.all()
    assert G / np.linalg.norm(G) == pytest.approx(slopes / np.linalg.norm(slopes), abs=1e-4)


def test_a_refit_cuts_at_the_widest_gap():
    X = np.array([[0.0, 0], [0.9, 1], [0.1, 0.5], [0.2, 0], [0.8, 1], [1.0, 1]])
    C = CurveSet(6, 3, 2).through(X, np.column_stack([X[:, 0], 1 - X[:, 0]]))
    assert pytest.approx(np.array([[0, 0], [0.1, 1], [0.2, 0], [0.8, 1], [0.9, 1], [1, 1]]), abs=0.005) == C


def test_the_bi_sphere_takes_800_evaluations():
    assert start(get_problem("bi-sphere", n_var=10), max_evaluations=800).finish().hypervolume > 120.79


def test_pieces_cover_a_broken_front():
    # The median: one run in seven sticks, and which one depends on the processor's rounding.
    lasts = [start(get_problem("zdt3", n_var=6), pieces=5, seed=seed).finish() for seed in range(1, 10)]
    it = sorted(lasts, key=lambda last: last.hypervolume)[4]
    assert it.hypervolume > 1.30
    assert set(np.digitize(it.F[it.non_dominated, 0], [0.15, 0.35, 0.55, 0.75])) == set(range(5))
    np.testing.assert_allclose(it.part(Pieces).paths(4).reshape(20, -1), it.X, atol=1e-12)


def test_a_triangle_covers_the_sphere_and_its_points_lie_on_it():
    run = start(get_problem("dtlz2", n_var=5))
    it = run.step(60)
    surface = it.part(Surface)
    assert (len(it.X), len(surface.control_points)) == (55, 10)
    assert it.hypervolume > 0.7
    np.testing.assert_allclose(surface.at(surface.positions), it.X, atol=1e-12)
    assert run.move(9, [0.5] * 5).part(Surface).at([2, 0, 0])[0] == pytest.approx(0.5)


def test_a_control_point_can_be_put_out_of_bounds_and_is_saved_there(tmp_path):
    run = start(get_problem("zdt1", n_var=2))
    it = run.move(1, [0.5, -2])
    assert it.part(Pieces).control_points[1].tolist() == [0.5, -2]
    assert it.X[:, 1].min() == 0
    end = run.step(3)
    run.save(tmp_path / "moved.pareto")
    opened = Run.load(tmp_path / "moved.pareto")
    opened.rewind(0)
    np.testing.assert_array_equal(opened.step(3).X, end.X)


def test_finite_differences_cost_evaluations_and_lead_to_the_same_set():
    exact, estimated = (start(get_problem("bi-sphere"), gradients=how).step(60) for how in ("analytic", "differences"))
    assert 60 * 10 < exact.evaluations <= 70 * 10  # with the start and the refits
    assert 60 * 30 < estimated.evaluations <= 70 * 10 + 60 * 20
    assert estimated.hypervolume == pytest.approx(exact.hypervolume, abs=0.01)


def test_a_curve_settles_against_a_constraint():
    text = "var x in [0, 1]\nvar y in [0, 1]\nminimize a = x\nminimize b = y\nsubject to (x - 1)^2 + (y - 1)^2 <= 0.81"
    it = start(parse_problem(text), control_points=4, reference=[1.1, 1.1]).step(300)
    assert it.feasible.all()
    assert np.linalg.norm(it.X - 1, axis=1).min() > 0.88
    assert np.ptp(it.X[:, 0]) > 0.6


def test_it_gets_out_of_a_region_that_fails():
    def function(X):
        return np.where(np.abs(X[:, 1:] - 0.5) < 0.1, np.nan, (X[:, :1] - [0, 1]) ** 2 + X[:, 1:])

    it = start(from_function(function, [(0, 1), (0, 1)], batch=True), reference=[1.1, 1.1]).step(60)
    assert it.non_dominated.all()
    assert it.hypervolume > 0.95


def test_a_starting_set_is_fitted():
    problem = get_problem("dtlz2", n_var=5)
    good = start(problem).step(60)
    assert start(problem, initial=good.X).current.hypervolume > 0.95 * good.hypervolume


def test_each_gaussian_gets_a_piece_and_a_triangle_follows_one():
    both = [[[0.2, 0.8], 0.05], [[0.8, 0.2], 0.05]]
    run = start(get_problem("dtlz2", n_obj=2, n_var=4), pieces=2)
    run.step(60)
    run.set(preferences=both)
    it = run.step(60)
    shares = (it.F[:, 0] / it.F.sum(axis=1)).reshape(2, 5)
    assert np.sort(np.median(shares, axis=1)) == pytest.approx([0.2, 0.8], abs=0.05)
    assert not it.part(Warped).caveat
    assert "Pieces" in start(run.problem, preferences=both).current.part(Warped).caveat

    F = start(get_problem("dtlz2", n_var=4), set_size=21, preferences=[[[0.6, 0.2, 0.2], 0.1]]).step(100).F
    assert np.linalg.norm(F / F.sum(axis=1, keepdims=True) - [0.6, 0.2, 0.2], axis=1).mean() < 0.17


def test_it_converges_and_a_drag_wakes_it():
    run = start(get_problem("bi-sphere", n_var=2), cycle=10, max_evaluations=50_000)
    run.finish()
    assert run.converged
    run.move(0, [2, 2])
    assert not run.converged


def test_the_captions_count_what_happens():
    run = start(get_problem("zdt3", n_var=4), pieces=3, cycle=20)
    before = run.current
    phases = {phase.title: phase.caption for phase in run.explain()}
    on_front = (before.non_dominated & (before.reference > before.F).all(axis=1)).sum()
    counts = [int(count) for count in re.findall(r"\d+", phases["Wishes"])]
    assert counts[0] == sum(counts[1:]) == 12
    assert (f"{on_front} on the front" in phases["Wishes"]) == (on_front > 0)
    assert "9 control points span 3 curves" in phases["Net"]
    assert "its pull to 3 control points" in phases["Share"]
    assert "Refit" in [phase.title for _ in range(15) for phase in run.explain()]


def test_a_logarithmic_variable_is_shown_in_its_own_values():
    it = start(parse_problem("var r in [0.001, 10] log\nminimize a = r\nminimize b = 1 / r")).step(20)
    np.testing.assert_allclose(it.part(Pieces).at(np.linspace(0, 1, 10)), it.X, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [("dtlz2", {"pieces": 2}, "one triangle"), ("zdt3", {"pieces": 5, "set_size": 9}, "at least 10")],
)
def test_settings_that_do_not_fit(name, settings, message):
    with pytest.raises(InputError, match=message):
        start(get_problem(name), **settings)
