"""A Bézier triangle, and curves in pieces."""

import numpy as np
import pytest

CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])


def test_the_handle_glides_over_the_surface_with_the_picture_and_a_control_point_can_be_dragged(visit):
    tab = visit(problem="re32", algorithm="bezier-ascent", set_size=15, control_points=3).play_until(10)
    assert tab.points("objective", "surface").shape[1] == 3
    picture = tab.page.locator("#design-picture img")
    before, X = picture.get_attribute("src"), tab.points("decision")
    places = tab.points("bezier")
    row = np.linalg.norm(places - np.array([0.5, 0.25, 0.25]) @ CORNERS, axis=1).argmin()
    with tab.dragging(tab.pixel("bezier", CORNERS.mean(axis=0)), tab.pixel("bezier", places[row])):
        tab.eventually(lambda: picture.get_attribute("src") != before)
    assert tab.settle().points("decision", "marker")[0] == pytest.approx(X[row], abs=0.02 * np.ptp(X, axis=0).max())

    tab.drag(tab.pixel("bezier", places[row]), tab.pixel("bezier", (1.08, -0.1)))  # beyond corner B
    assert "0/100/0%" in tab.page.inner_text("#inspector-head")

    handles = tab.points("decision", "handles")
    target = (X.mean(axis=0) + handles[0]) / 2
    tab.drag(tab.pixel("decision", handles[0]), tab.pixel("decision", target))
    assert np.abs(tab.points("decision", "handles") - target).sum(axis=1).min() < 0.03 * np.ptp(handles, axis=0).sum()
    assert not np.allclose(tab.points("decision"), X)

    tab.choose("#explore-problem", "zdt3").type("#setting-pieces", 3)
    assert np.isnan(tab.points("objective", "curve")[:, 0]).sum() == 2
