"""An iteration as a notebook shows it, and what it shares with the one before."""

import moocore
import pytest

from paretoscope.engine import Run
from paretoscope.problems import get_problem, parse_problem

SHELF = """
int boards in [1, 4]
var depth in [1, 2]
minimize mass = boards*depth
maximize room = depth
subject to boards >= 2
"""


def test_the_frame_has_a_named_column_for_everything():
    designs = [[1, 1], [2, 1], [2, 2], [3, 2]]
    it = Run(parse_problem(SHELF), "nsga2", population=4, initial=designs).current
    frame = it.to_frame().sort_values(["boards", "depth"])
    assert frame.to_dict("list") == {
        "boards": [1, 2, 2, 3],
        "depth": [1, 1, 2, 2],
        "mass": [1, 2, 4, 6],
        "room": [1, 1, 2, 2],
        "violation": [1, 0, 0, 0],
        "non_dominated": [False, True, True, False],
    }
    assert frame["boards"].dtype.kind == "i"
    assert repr(it) == f"<Iteration 0 on formula: 4 solutions, 2 non-dominated, {it.evaluations} evaluations>"


def test_a_problem_says_in_one_line_what_it_asks():
    assert repr(parse_problem(SHELF)) == "<Problem formula: min mass, max room over boards, depth; constraints: 1>"
    assert repr(get_problem("zdt1")) == "<Problem zdt1: min f1, min f2 over x1, …, x30 (30)>"


def test_an_unchanged_set_shares_its_measures_and_a_changed_one_does_not():
    run = Run(get_problem("verhoef1"), "mocops", population=8, adaptation="one-fifth")
    before, shared = run.current, 0
    for index in range(1, 200):
        it = run.step()
        shared += it.X is before.X and "hypervolume" in vars(it)
        assert (it.index, it.evaluations) == (index, before.evaluations + 1)
        assert it.readouts["Step size"] != before.readouts["Step size"]
        if index % 50 == 0:
            run.set(reference=it.reference + 1)
            assert run.current.hypervolume > it.hypervolume
        before = run.current
        assert before.hypervolume == pytest.approx(moocore.hypervolume(before.F, ref=before.reference))
    assert 50 < shared < 190
