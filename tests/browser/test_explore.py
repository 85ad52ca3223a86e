"""Playing, steering and sharing a run."""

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
    same = Run(get_problem("verhoef1"), "mocops", seed=1, population=8)
    same.move(2, tab.points("decision")[2])
    tab.play_until(20)
    assert tab.points("decision") == pytest.approx(same.step(tab.iteration).X)


def test_the_timeline_rewinds_and_the_run_goes_on_from_there(visit):
    tab = visit(algorithm="mogo").play_until(30)
    end = tab.iteration
    tab.slide("Timeline", 0.3)
    assert 0 < tab.iteration < end
    straight = Run(get_problem("verhoef1"), "mogo", seed=1).step(tab.iteration + 1)
    assert tab.press("Step").points("decision") == pytest.approx(straight.X)


def test_a_slider_steers_the_run_in_progress_and_is_marked(visit):
    tab = visit().play_until(50)
    reached, spent = tab.iteration, tab.readout("evaluations")
    tab.slide("Step size σ slider", 0.2)
    assert tab.iteration == reached
    assert tab.points("convergence", "changes")[:, 0].tolist() == [spent]
    assert float(tab.query["step_size"]) == float(tab.page.input_value("#setting-step_size")) < 0.1


def test_a_typed_mistake_is_a_sentence_beside_the_field(visit):
    tab = visit().press("Step").type("#setting-population", "many")
    assert "Particles must be a whole number" in tab.page.inner_text("#setting-field-population")
    assert (tab.iteration, len(tab.points("decision"))) == (1, 100)
    assert len(tab.type("#setting-population", "1,000").points("decision")) == 1000


def test_a_shared_link_reopens_the_set_up_in_a_run_of_its_own(visit):
    tab = visit().choose("#explore-problem", "zdt3").choose("#algorithm", "nsga2").type("#setting-population", 24)
    tab.page.get_by_text("Advanced").click()
    tab.type("#seed", 77).press("Share")
    tab.eventually(lambda: "clipboard" in tab.notices)
    other = visit(tab.page.evaluate("navigator.clipboard.readText()"))
    assert other.points("objective").tolist() == tab.points("objective").tolist()
    assert other.query == {"problem": "zdt3", "algorithm": "nsga2", "seed": "77", "population": "24", "v": "1"}
    other.press("Step")
    assert (other.iteration, tab.settle().iteration) == (1, 0)


def test_bad_values_in_a_link_get_a_notice_and_the_default(visit):
    tab = visit(problem="<img src=x>", population="1000000", step_size="0.05")
    assert "no problem '<img src=x>'" in tab.notices
    assert "population must be a whole number from" in tab.notices
    assert tab.query == {"problem": "verhoef1", "algorithm": "mocops", "seed": "1", "step_size": "0.05", "v": "1"}


def test_themes_and_presentation_mode_keep_the_run(visit):
    tab = visit().press("Step")
    pictures = {tab.choose("#theme", theme).picture("decision") for theme in ("light", "dark", "print")}
    assert len(pictures) == 3
    tab.press("Present")
    assert not tab.page.locator("#algorithm").is_visible()
    assert (tab.iteration, tab.query["theme"], tab.query["present"]) == (1, "print", "1")


def test_the_reference_point_can_be_dragged_and_a_hypervolume_of_zero_says_why(visit):
    tab = visit()
    tab.drag(tab.pixel("objective", (1.25, 1.25)), tab.pixel("objective", (0.1, 0.1)))
    assert tab.readout("hypervolume") == 0
    assert "no point is inside the reference box" in tab.page.inner_text("#card-objective")


def test_a_rewind_takes_later_changes_out_of_the_link_and_a_replay_puts_them_back(visit):
    tab = visit(algorithm="mogo").press("Step")
    tab.page.get_by_text("Advanced").click()
    assert tab.type("#reference", "0.6, 0.7").type("#setting-step_size", 0.01).query["reference"] == "0.6,0.7"
    assert "reference" not in tab.press("One iteration back").query
    assert tab.query["step_size"] != "0.01"
    assert tab.play_until(2).query.items() >= {"reference": "0.6,0.7", "step_size": "0.01"}.items()


def test_a_converged_run_says_why_it_does_not_play(visit):
    tab = visit(problem="bi-sphere", algorithm="bezea", control_points=2)
    tab.slide("Speed", 1).press("Play")
    tab.eventually(lambda: "has converged" in tab.notices)
    assert tab.settle().button("Play").is_visible()


def test_points_glide_between_slow_iterations(visit):
    tab = visit(motion=True, algorithm="mogo", step_size=0.05).press("Step")
    glide = """async () => {
        document.querySelector('[data-action="explore.step"]').click()
        await paretoscope.answered()
        const layer = paretoscope.plots.get("decision").solutions
        return [[...layer.move.from], [...layer.points]]
    }"""
    before = tab.points("decision").ravel().tolist()
    start, end = tab.page.evaluate(glide)
    assert start == before != end


def test_a_long_formula_fits_and_a_step_s_caption_hides_no_plot(visit):
    tab = visit(problem="dtlz2", algorithm="nsga2").press("Step")
    assert tab.page.locator("#problem-section .formulas").evaluate("(box) => box.scrollWidth <= box.clientWidth")
    caption, plot = (tab.page.locator(each).bounding_box() for each in (".gist", '[data-plot="decision"]'))
    assert caption["y"] + caption["height"] < plot["y"]


def test_even_a_short_axis_has_two_ticks(visit):
    ticks = """([low, high]) => {
        const { ticker } = paretoscope.plots.get("objective").view.model.left[0]
        return ticker.get_ticks_no_defaults(low, high, 0, 2).major
    }"""
    page = visit().page
    assert page.evaluate(ticks, [0.03, 0.93]) == pytest.approx([0.2, 0.4, 0.6, 0.8])
    assert page.evaluate(ticks, [-0.05, 1.05]) == pytest.approx([0, 0.5, 1])
