"""The views that belong to a family of methods."""

import numpy as np
import pytest

from paretoscope.problems import get_problem


def design(tab):
    """The values on the Navigate card, by name."""
    rows = [row.split("\t") for row in tab.page.inner_text("#design").strip().splitlines()]
    return {row[0]: float(row[1].replace("−", "-").replace(",", "")) for row in rows}


def test_dragging_a_control_point_changes_the_front_before_release(visit):
    tab = visit(problem="curve-ps", algorithm="bezea", control_points=3).play_until(15)
    front, volume = tab.points("objective"), tab.readout("hypervolume")
    handle = tab.pixel("decision", tab.points("decision", "handles")[1])
    with tab.dragging(handle, handle + np.array([-40, 60])):
        assert np.abs(tab.points("objective") - front).max() > 0.05
        assert tab.points("objective") == pytest.approx(get_problem("curve-ps").evaluate(tab.points("decision")))
        assert tab.readout("hypervolume") < volume


def test_the_bezier_view_edits_one_value_of_one_of_many_variables(visit):
    tab = visit(problem="wfg4", algorithm="bezea", control_points=3, population=20)
    before = tab.points("bezier", "handles")
    middle = np.flatnonzero(before[:, 0] == 0.5)
    top = middle[before[middle, 1].argmax()]
    with tab.dragging(tab.pixel("bezier", before[top]), tab.pixel("bezier", (0.6, 0.5))):
        moved = tab.points("bezier", "handles") - before
        assert np.count_nonzero(np.abs(moved) > 1e-9) == 1
        assert before[top, 1] + moved[top, 1] == pytest.approx(0.5, abs=0.02)


def test_navigating_and_resampling_a_curve(visit):
    tab = visit(problem="curve-ps", algorithm="bezea").play_until(10)
    tab.slide("Navigate", 1)
    assert tab.points("decision", "marker")[0] == pytest.approx(tab.points("decision", "handles")[-1])
    assert [design(tab)["f1"], design(tab)["f2"]] == pytest.approx(tab.points("objective", "marker")[0], rel=1e-4)
    assert len(tab.type("#resample", 37).points("objective", "resampled")) == 37


def test_the_hybrid_shows_its_budget_and_is_steered_live(visit):
    tab = visit(problem="sphere-rastrigin", algorithm="uhv-hybrid")
    for _ in range(3):
        tab.press("Step")
    assert {"arrows", "ellipses", "population"} <= set(tab.layers("decision"))
    assert len(tab.points("budget", "GOMEA")) == 3 * 5  # four corners and a gap for each generation's bar
    assert len(tab.points("convergence", "gain0")) + len(tab.points("convergence", "gain1")) > 0
    tab.page.select_option("#setting-metric", index=2)
    assert tab.settle().iteration == 3
    assert len(tab.points("convergence", "changes")) == 1


def test_dragging_a_solution_of_adam_during_play(visit):
    tab = visit(problem="bi-sphere", algorithm="uhv-adam", set_size=3)
    start, target = tab.pixel("decision", tab.points("decision")[0]), (0.5, 1.2)
    with tab.dragging(start, tab.pixel("decision", target)):
        tab.page.keyboard.press("Space")
        tab.until("paretoscope.shared.index > 3")
        tab.page.keyboard.press("Space")
        assert np.abs(tab.settle().points("decision") - target).max(axis=1).min() < 0.05


def test_learning_a_set_with_a_shared_variable_and_asking_it_for_designs(visit):
    tab = visit(problem="re21", algorithm="epsl").play_until(60)
    assert np.ptp(tab.points("decision")[:, 0]) > 0.1
    tab.choose("#setting-structure", "shared")
    tab.page.get_by_role("checkbox", name="a1").check()
    tab.settle().play_until(150)
    assert np.ptp(tab.points("decision")[:, 0]) == 0
    tab.eventually(lambda: "costs" in tab.page.inner_text("#learned"))
    assert f"a1 = {tab.points('decision')[0, 0]:.4g} cm²" in tab.page.inner_text("#learned")
    assert "overlay0" in tab.layers("objective")
    light, stiff = design(tab.slide("Trade-off", 0.1)), design(tab.slide("Trade-off", 0.9))
    assert light["volume"] < stiff["volume"]
    assert light["displacement"] > stiff["displacement"]


def test_a_written_relation_is_refused_mended_and_obeyed(visit):
    tab = visit(problem="sine-set", algorithm="epsl", structure="formula")
    field = tab.page.locator("#setting-field-equations")
    assert "Such as x2 =" in field.inner_text()
    tab.type("#setting-equations", "x2 = a*x9").page.locator("#setting-equations").blur()
    tab.settle()
    assert "x9 is none of the variables" in field.inner_text()
    assert tab.page.input_value("#setting-equations") == "x2 = a*x9"
    tab.type("#setting-equations", "x2 = 1 - x1").press("Step")
    assert tab.points("decision").sum(axis=1) == pytest.approx(1)
    assert "equations" not in tab.press("Undo").query  # Enter and then leaving the field are one change


def test_more_importance_makes_one_of_three_objectives_better(visit):
    tab = visit(problem="dtlz2", algorithm="epsl").play_until(150)
    assert "learned" in tab.layers("objective")
    assert design(tab.slide("Importance of f2", 0.95))["f2"] < design(tab.slide("Importance of f2", 0.05))["f2"]
