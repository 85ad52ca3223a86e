"""Walking through lessons with the mouse."""

import pytest


def test_a_visitor_drags_through_a_lesson_and_finds_their_run_again(visit):
    tab = visit(algorithm="mogo").press("Step").press("Step")
    own = tab.points("objective")
    tab.press("Lessons").choose("#lesson-choice", "hypervolume")
    assert tab.readout("hypervolume") == 110 * 16
    assert not tab.button("Play").is_visible()
    assert tab.page.locator("[data-plot]:visible").count() == 1

    tab.press("Next")
    assert tab.query.items() >= {"tab": "lessons", "lesson": "hypervolume", "step": "2"}.items()
    stairs = tab.readout("hypervolume")
    tab.page.mouse.click(*tab.pixel("objective", (90, 14)))
    assert "contribution" in tab.settle().layers("objective")
    tab.drag(tab.pixel("objective", (165, 20)), tab.pixel("objective", (120, 10)))
    assert tab.readout("hypervolume") - stairs == pytest.approx(30 * 4, abs=6)

    tab.press("Explore")
    assert tab.iteration == 2
    assert tab.points("objective") == pytest.approx(own)
    assert tab.page.locator("#card-parallel").is_visible()


def test_a_link_opens_a_step_that_is_presented_played_and_carried_into_explore(visit):
    tab = visit(tab="lessons", lesson="swarm-and-gradient", step=3, present=1)
    tab.page.keyboard.press("PageDown")
    assert tab.settle().page.get_by_role("heading", name="The slope still knows the way").is_visible()
    tab.type("#lesson-step_size", 0.02).press("Play")
    tab.until("!paretoscope.shared.playing")
    assert tab.settle().readout("evaluations") == 2500
    reached = tab.points("objective")

    tab.press("Present").press("Continue in Explore")
    assert tab.points("objective") == pytest.approx(reached)
    assert tab.page.input_value("#setting-step_size") == "0.02"
    assert "tab" not in tab.query
