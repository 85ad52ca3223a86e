"""Playing, steering and sharing a run."""

import numpy as np
import pytest

from paretoscope.engine import Run
from paretoscope.problems import get_problem


def test_play_finds_the_front_and_pause_holds_it(visit):
    tab = visit()
    before, picture = tab.readout("hypervolume"), tab.picture("objective")
    tab.play_until(400)
    reached = tab.iteration
    assert tab.picture("objective") != picture
    assert tab.iteration == reached == tab.readout("iteration")
    same = Run(get_problem("verhoef1"), "mocops", seed=1).step(reached)
    assert tab.points("objective") == pytest.approx(same.F)
    assert before < tab.readout("hypervolume") == pytest.approx(same.hypervolume, abs=1e-6)


def test_keys_step_go_back_play_and_reset(visit):
    tab = visit(algorithm="mogo")
    for key, iteration in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1), ("r", 0)):
        tab.page.keyboard.press(key)
        assert tab.settle().iteration == iteration
    tab.page.keyboard.press("Space")
    tab.until("paretoscope.shared.index > 3")
    tab.page.keyboard.press("Space")
    assert tab.settle().button("Play").is_visible()


def test_dragging_a_particle_moves_its_image_before_release(visit):
    tab = visit(population=8)
    start = tab.pixel("decision", tab.points("decision")[2])
    with tab.dragging(start, tab.pixel("decision", (0.25, 0.9))):
        # f = (x1² + (x2 − ½)², (x1 − 1)² + (x2 − ½)²)
        assert tab.points("objective")[2] == pytest.approx([0.2225, 0.7225], abs=0.01)
    tab.press("Step")
    assert np.sum(np.abs(tab.points("decision") - (0.25, 0.9)).max(axis=1) < 0.6) >= 1
    assert tab.extra("objective", "solutions", "status")


def test_the_timeline_rewinds_and_the_run_goes_on_from_there(visit):
    tab = visit(algorithm="mogo").play_until(30)
    end = tab.iteration
    tab.slide("Timeline", 0.3)
    assert 0 < tab.iteration < end
    straight = Run(get_problem("verhoef1"), "mogo", seed=1).step(tab.iteration + 1)
    assert tab.press("Step").points("decision") == pytest.approx(straight.X)
