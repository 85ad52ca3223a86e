"""Nothing is lost: by a reload, an outage, a restarted server, Back, or a slip of the hand."""

import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
from driver import serving
from relay import Relay


@contextmanager
def server_behind(relay, *options):
    command = [sys.executable, "-m", "panel", "serve", "app", "--address", "127.0.0.1", *options]
    with serving(*command, "--allow-websocket-origin", f"127.0.0.1:{relay.port}") as server:
        relay.target, server.url = urlsplit(server.url).port, f"http://127.0.0.1:{relay.port}/app"
        yield server


def reload(tab):
    tab.page.reload()
    tab.until("window.paretoscope?.tally.frames > 0")
    return tab.settle()


def drag_a_solution(tab, row=0, to=(0.3, 0.8)):
    tab.drag(tab.pixel("decision", tab.points("decision")[row]), tab.pixel("decision", to))


def worked_on(tab):
    """A run with a setting changed, a drag, a future, a selection and an imported front."""
    for _ in range(3):
        tab.press("Step")
    tab.type("#explore-sidebar input[type=text][name=step_size]", 0.05)
    drag_a_solution(tab)
    tab.play_until(40).slide("Timeline", 0.6)
    tab.page.set_input_files(
        "#open-front", {"name": "old.csv", "mimeType": "text/csv", "buffer": b"f1,f2\n.2,.5\n.5,.2"}
    )
    tab.page.click("#fronts-dialog [data-action='fronts.overlay']")
    tab.settle().page.mouse.click(*tab.pixel("objective", tab.points("objective")[3]))
    assert tab.settle().selection
    return standing(tab)


def standing(tab):
    furthest = tab.page.get_by_role("slider", name="Timeline", exact=True).get_attribute("max")
    return (
        tab.iteration,
        furthest,
        tab.points("decision").tolist(),
        tab.selection,
        tab.page.inner_text("#brought"),
        tab.query,
    )


def test_a_reload_a_cut_connection_and_a_restarted_server_lose_nothing(visit):
    with Relay(0) as relay:
        with server_behind(relay) as server:
            tab = visit(on=server, population=12, seed=5)
            before = worked_on(tab)
            assert "old" in before[4]
            assert standing(reload(tab)) == before

            relay.cut()
            tab.page.wait_for_selector("#stopped")
            assert "connection to the server is lost" in tab.page.inner_text("#stopped")
            assert "seed=5" in tab.page.get_attribute("#stopped-link", "href")
            tab.button("Step").click()  # it waits for the connection, and is obeyed once
            relay.down = False
            assert tab.settle().iteration == before[0] + 1
            assert tab.page.is_hidden("#stopped")

            tab.press("Share").press("Start a live link").page.keyboard.press("Escape")
            follower = visit(tab.page.get_attribute("#live-link a", "href"), on=server)
            before = standing(tab.settle())
        tab.page.wait_for_selector("#stopped")
        with server_behind(relay, "--dev") as restarted:
            tab.page.wait_for_selector("#stopped", state="hidden")
            assert standing(tab.settle()) == before
            tab.press("Step")
            follower.until("(index) => paretoscope.shared.index === index", before[0] + 1)
            assert "Traceback" not in restarted.log


def test_undo_takes_back_a_drag_a_dropped_future_a_setting_a_reset_and_another_algorithm(visit):
    tab = visit(population=12)
    assert tab.button("Undo").count() == 0
    tab.play_until(30).slide("Timeline", 0.5)
    states = [standing(tab)]
    for change in (
        lambda: drag_a_solution(tab),
        lambda: tab.type("#explore-sidebar input[type=text][name=step_size]", 0.05),
        lambda: tab.choose("select[data-action='explore.algorithm']", "nsga2").press("Step"),
        lambda: tab.page.keyboard.press("r"),
        lambda: tab.choose("select[data-action='explore.problem']", "zdt1"),
    ):
        change()
        states.append(standing(tab.settle()))
        assert states[-1] != states[-2]
    assert int(states[1][1]) == states[1][0] < int(states[0][1])
    for number, expected in enumerate(states[-2::-1]):
        tab.page.keyboard.press("Control+z") if number % 2 else tab.button("Undo").click()
        assert standing(tab.settle()) == expected
    assert tab.button("Undo").is_disabled()
    tab.page.keyboard.press("Control+Shift+z")
    assert standing(tab.press("Redo")) == states[2]


def test_back_and_forward_step_through_set_ups_and_a_duplicate_is_a_copy(visit):
    tab = visit(algorithm="nsga2", population=12)
    first = standing(tab.press("Step").press("Step"))
    second = standing(tab.choose("select[data-action='explore.problem']", "verhoef2").press("Step"))
    assert tab.press("Compare").query["tab"] == "compare"
    for go, expected in ((tab.page.go_back, second), (tab.page.go_back, first), (tab.page.go_forward, second)):
        go()
        assert standing(tab.settle()) == expected

    with tab.page.expect_popup() as opened:
        tab.page.evaluate("void open(location.href)")
    twin = opened.value
    twin.wait_for_function("window.paretoscope?.shared.index === 1")
    twin.get_by_role("button", name="Step", exact=True).click()
    twin.wait_for_function("paretoscope.shared.index === 2")
    twin.close()
    assert standing(tab.settle()) == second


def test_a_tab_duplicated_just_after_its_address_changed_is_a_copy(visit):
    tab = visit(algorithm="nsga2", population=12)
    assert tab.press("Step").query["problem"] != "verhoef2"
    tab.choose("select[data-action='explore.problem']", "verhoef2")
    tab.page.wait_for_timeout(1200)  # the run is stored a second after a change, and the address with it
    tab.page.go_back()
    tab.settle()
    with tab.page.expect_popup() as opened:
        tab.page.evaluate("void open(location.href)")
    opened.value.wait_for_function("window.paretoscope?.tally.frames > 0")
    assert opened.value.evaluate("paretoscope.shared.index") == 1
    opened.value.close()


def test_a_follower_sees_the_teacher_looks_around_cannot_steer_and_takes_a_copy(visit):
    teacher = visit(population=12)
    teacher.press("Step").press("Share").press("Start a live link")
    assert "--address 0.0.0.0" in teacher.page.inner_text("#live-dialog")
    assert teacher.page.locator("#live-link svg").bounding_box()["height"] > 400
    link = teacher.page.get_attribute("#live-link a", "href")
    assert teacher.page.evaluate("history.state.key") not in link + teacher.page.url
    teacher.page.keyboard.press("Escape")

    pupil = visit(link)
    teacher.page.wait_for_selector("#on-air >> text=1 following")
    drag_a_solution(teacher)
    teacher.page.mouse.click(*teacher.pixel("decision", teacher.points("decision")[0]))
    pupil.until("paretoscope.shared.selection[0] === 0")
    shown = teacher.points("decision")
    np.testing.assert_array_equal(pupil.settle().points("decision"), shown)

    pupil.page.mouse.click(*pupil.pixel("decision", shown[4]))
    assert (pupil.selection, "#5" in pupil.page.inner_text("#tooltip")) == ([4], True)
    drag_a_solution(pupil, 2)
    pupil.button("Step").click(force=True)
    pupil.page.keyboard.press("r")
    assert "cannot steer" in pupil.notices
    assert (teacher.settle().iteration, teacher.selection) == (1, [0])
    np.testing.assert_array_equal(teacher.points("decision"), shown)

    np.testing.assert_array_equal(pupil.press("Take a copy").points("decision"), shown)
    assert (pupil.press("Step").iteration, teacher.settle().iteration) == (2, 1)
    pupil.press("Back to the teacher").until("paretoscope.shared.index === 1")
    assert pupil.page.get_attribute("#write-own", "aria-disabled") == "true"
    teacher.press("Compare")
    pupil.until("paretoscope.plots.get('decision-b')?.view")
    pupil.settle().page.mouse.move(*pupil.pixel("decision-b", point := pupil.points("decision-b")[2]))
    pupil.page.wait_for_selector(f"#tooltip >> text={point[0]:.5g}")
    assert pupil.page.inner_text("#tooltip strong") == "#3"
    teacher.press("Lessons")
    pupil.page.wait_for_selector("#lesson .lesson-step")
    teacher.press("Share").press("End the live link")
    pupil.page.wait_for_selector("text=The teacher has ended the live link.")
