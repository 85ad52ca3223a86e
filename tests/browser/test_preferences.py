"""Steering with Gaussians, and the 3-D plot."""

import json

import numpy as np
import pytest

CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])


def preferences(tab):
    return json.loads(tab.query["preferences"])


def test_the_population_follows_a_dragged_gaussian_before_release(visit):
    tab = visit(problem="dtlz2", algorithm="p-nsga2", preferences="[[[0.7,0.15,0.15],0.1]]").press("Play")
    start, target = np.array([[0.7, 0.15, 0.15], [0.15, 0.15, 0.7]]) @ CORNERS
    with tab.dragging(tab.pixel("preference", start), tab.pixel("preference", target)):
        tab.eventually(lambda: np.linalg.norm(tab.points("preference").mean(axis=0) - target) < 0.07)
    F = tab.press("Pause").points("objective")
    assert np.median(F[:, 2]) > 2 * np.median(F[:, 0])
    assert preferences(tab) == [[pytest.approx([0.15, 0.15, 0.7], abs=0.01), 0.1]]


def test_adding_widening_typing_and_removing_gaussians(visit):
    tab = visit(problem="dtlz2", algorithm="p-nsga2", population=4, preferences="[[[0.3,0.3,0.4],0.2]]")
    centre = np.array([0.3, 0.3, 0.4]) @ CORNERS
    # The third objective's handle lies straight above the centre, a spread away along the simplex.
    reach = np.array([0, 0.2 / np.sqrt(2)])
    tab.drag(tab.pixel("preference", centre + reach), tab.pixel("preference", centre + 1.5 * reach))
    assert preferences(tab)[0][1] == pytest.approx([0.2, 0.2, 0.3], abs=0.01)

    tab.page.mouse.click(*tab.pixel("preference", np.array([0.9, 0.05, 0.05]) @ CORNERS))
    assert preferences(tab.settle())[1] == [pytest.approx([0.9, 0.05, 0.05], abs=0.01), 0.1]
    assert preferences(tab.type('[aria-label="Spread 2"]', 0.05))[1][1] == 0.05

    tab.page.wait_for_timeout(700)
    tab.page.mouse.dblclick(*tab.pixel("preference", centre))
    assert [spread for _, spread in preferences(tab.settle())] == [0.05]
    tab.press("Remove Gaussian 1")
    assert "1 to 8" in tab.page.inner_text("#setting-field-preferences")


def test_the_segment_and_the_bands_keep_the_centre_on_the_simplex(visit):
    tab = visit(problem="zdt1", algorithm="p-nsga2", preferences="[[[0.5,0.5],0.2]]")
    assert {"plane", "rays"} <= set(tab.layers("objective"))
    tab.drag(tab.pixel("preference", (0.5, 1)), tab.pixel("preference", (0.2, 0.8)))
    assert preferences(tab)[0][0] == pytest.approx([0.2, 0.8], abs=0.01)

    tab = visit(problem="dtlz2", n_obj=5, algorithm="p-nsga2")
    tab.drag(tab.pixel("preference", (1, 0.2)), tab.pixel("preference", (1, 0.4)))
    assert preferences(tab)[0][0] == pytest.approx([0.15, 0.4, 0.15, 0.15, 0.15], abs=0.01)


def test_with_many_objectives_parallel_coordinates_lead_and_the_hypervolume_is_called_an_estimate(visit):
    tab = visit(problem="dtlz2", n_obj=9, algorithm="p-nsga2")
    assert "estimated" in tab.page.inner_text("#readout-hypervolume")
    parallel, objective = (tab.page.locator(f"#card-{name}").bounding_box() for name in ("parallel", "objective"))
    assert parallel["y"] < objective["y"]


def test_the_3d_plot_turns_during_play_and_its_points_can_be_tapped(visit):
    tab = visit(problem="dtlz2", algorithm="nsga2", population=8).press("Play")
    camera = "paretoscope.plots.get('objective').camera.yaw"
    yaw, middle = tab.page.evaluate(camera), tab.pixel("objective", (0.5, 0.5, 0.5))
    tab.drag(middle, middle + np.array([50, 0]))
    assert tab.page.evaluate(camera) < yaw - 0.2
    F = tab.press("Pause").points("objective")
    tab.page.mouse.click(*tab.pixel("objective", F[3]))
    assert F[tab.settle().selection].tolist() == [F[3].tolist()]
