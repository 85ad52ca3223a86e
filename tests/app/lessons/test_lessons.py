"""Each lesson is played through its tab, and what its text claims must happen."""

import json
import math
import os
from pathlib import Path

import numpy as np
import pytest

from paretoscope.app.choose.actions import Choose
from paretoscope.app.explore.display import Display
from paretoscope.app.explore.tab import Explore
from paretoscope.app.lessons.lesson import CARDS
from paretoscope.app.lessons.shelf import read_shelf
from paretoscope.app.lessons.tab import Lessons
from paretoscope.app.server.session import Offer, Session
from paretoscope.app.server.transport import SPEEDS
from paretoscope.app.tabs import CONTROLLERS
from paretoscope.engine.explaining.marks import Curves, Points
from paretoscope.engine.indicators import dominance_ranks
from paretoscope.engine.parts import BudgetSplit, Curve, Surrogate, Uncrowded
from paretoscope.problems import get_problem


class Student:
    """Calls the actions that the page's controls call."""

    def __init__(self, search="tab=lessons", seed=None, offer=None):
        self.told, self.seed = [], seed
        self.session = Session(lambda text, *_: self.told.append(json.loads(text)), CONTROLLERS, offer or Offer())
        self.session.hello(search)
        self.tab, self.display = self.session.get(Lessons), self.session.get(Display)

    @property
    def notices(self):
        return [message["notice"] for message in self.told if "notice" in message]

    @property
    def it(self):
        return self.tab.run.current

    def go(self, lesson, step):
        self.tab.go(lesson, step)
        if self.seed is not None:
            self.tab.seed(value=str(self.seed))
        return self.it

    def play(self, iterations=None):
        """Until the lesson pauses by itself, or else for a while."""
        self.tab.speed(len(SPEEDS))
        if iterations is None:
            assert self.tab.current_step.pause_after
            self.tab.play()
        for _ in range(iterations or 0):
            self.tab.step()
        while self.tab.busy:
            if not self.tab.work(1.0) or not self.tab.playing:
                self.tab.scenes()
        return self.it

    def played(self, lesson, step):
        self.go(lesson, step)
        return self.play()

    def set(self, name, value):
        assert name in self.tab.current_step.controls
        self.tab.set(name, str(value))

    def layers(self, plot):
        return {layer.id: layer for layer in self.tab.scenes()[plot].layers}

    def drag(self, plot, index, point, layer="solutions"):
        assert self.layers(plot)[layer].drag == "explore.drag"
        self.session.get(Explore).drag(index, *point, done=True)
        return self.it

    def shown(self):
        return self.tab.board.measure[1].of(self.it)


# LESSON_SEEDS=40 tries the claims on so many seeds.
@pytest.fixture(
    params=[None, *range(2, 2 + int(os.environ.get("LESSON_SEEDS", 1)))],
    ids=lambda seed: f"seed {seed or 'as written'}",
)
def student(request):
    student = Student(seed=request.param)
    yield student
    assert student.notices == []


def area(polygon):
    x, y = polygon[np.isfinite(polygon).all(axis=1)].T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_lesson_dominance(student):
    it = student.go("dominance", 1)
    assert it.non_dominated.all()
    assert it.F.argmin(axis=0).tolist() == [0, 2]
    it = student.go("dominance", 2)
    assert it.non_dominated.tolist() == [True, True, True, False, False]
    assert (it.F[1] < it.F[3]).all()
    assert student.layers("objective")["letters"].extra["texts"] == [*"ABCDE"]
    student.drag("objective", 3, (120, 10))
    assert student.drag("objective", 4, (175, 2)).non_dominated.all()
    assert student.drag("objective", 4, (45, 1)).non_dominated.tolist() == [False] * 4 + [True]


def test_lesson_hypervolume(student):
    assert student.go("hypervolume", 1).hypervolume == 110 * 16 == 1760
    assert student.drag("objective", 0, (80, 14)).hypervolume == 120 * 16
    stairs = 140 * 6 + 110 * 10 + 50 * 9
    assert student.go("hypervolume", 2).hypervolume == stairs
    student.display.select([1])
    assert area(student.layers("objective")["contribution"].points) == pytest.approx(60 * 10)
    assert student.drag("objective", 3, (180, 26)).hypervolume == stairs
    it = student.drag("objective", 3, (120, 10))
    assert it.non_dominated[3]
    assert it.hypervolume == stairs + 30 * 4


def test_lesson_swarm_and_gradient(student):
    name = "swarm-and-gradient"
    start = student.go(name, 1)
    assert student.drag("decision", 0, (0.5, 0.5)).F[0] == pytest.approx([0.25, 0.25])
    swarm = student.played(name, 1)
    assert np.array_equal(student.go(name, 2).X, start.X)
    assert "arrows" in student.layers("decision")
    assert np.linalg.norm(student.play(1).X - start.X, axis=1).max() < 0.006
    gradient = student.play()
    assert max(swarm.front_distance, gradient.front_distance) < start.front_distance / 20
    assert swarm.hypervolume == pytest.approx(gradient.hypervolume, rel=0.005)

    start, swarm = student.go(name, 3), student.play()
    assert 5 < swarm.front_distance < start.front_distance / 2
    assert np.array_equal(student.go(name, 4).X, start.X)
    early, gradient = student.play(5), student.play()
    assert gradient.evaluations == swarm.evaluations == 2500
    assert gradient.front_distance < swarm.front_distance / 100

    student.set("step_size", 0.1)
    student.tab.reset()
    assert student.play(5).front_distance < early.front_distance / 2
    assert student.play().hypervolume < gradient.hypervolume


def test_lesson_uncrowded_distance(student):
    start, left = student.go("uncrowded-distance", 1), student.play()
    assert start.non_dominated.tolist() == left.non_dominated.tolist() == [True] * 3 + [False] * 5
    assert np.abs(left.X[:3, 1]).max() < 0.05
    assert left.X[3:] == pytest.approx(start.X[3:])

    it = student.go("uncrowded-distance", 2)
    assert (it.part(Uncrowded).nearest != it.F).any(axis=1).tolist() == [False] * 3 + [True] * 5
    it = student.play()
    assert it.non_dominated.all()
    assert np.abs(it.X[:, 1]).max() < 0.05
    assert np.diff(np.sort(it.X[:, 0])).min() > 0.05
    assert it.hypervolume > left.hypervolume

    it = student.drag("decision", 4, (0.5, 0.9))
    assert not it.non_dominated[4]
    assert np.linalg.norm(it.part(Uncrowded).nearest[4] - it.F[4]) > 0.5
    assert student.play(100).non_dominated.all()


def test_lesson_local_optima(student):
    def radii(it):
        return np.linalg.norm(it.X - (0.5, 0), axis=1)

    start, it = student.go("local-optima", 1), student.play()
    assert (radii(it)[radii(start) < 5] < 1).all()
    stuck = np.flatnonzero(radii(it) > 7)
    assert len(stuck) > 0
    assert not it.non_dominated[stuck].any()
    assert (radii(student.play(300))[stuck] > 7).all()
    student.drag("decision", stuck[0], student.it.X[stuck[0]] / 2)
    assert radii(student.play(150))[stuck[0]] < 1

    assert radii(student.played("local-optima", 2)).max() < 1
    it = student.played("local-optima", 3)
    assert radii(it).max() < 1
    assert student.shown() < 1e-6
    assert it.part(BudgetSplit).spent.sum(axis=0).min() > 0
    assert student.layers("convergence")["earlier0"].legend == "UHV-GOMEA"


def test_lesson_bezier_curve(student):
    before = student.go("bezier-curve", 1)
    for handle, x1 in enumerate((0, 0.5, 1)):
        it = student.drag("decision", handle, (x1, 0.5), "handles")
    assert len(it.order) == 10
    assert np.sqrt(it.F).sum(axis=1) == pytest.approx(1)  # the front
    assert it.hypervolume > before.hypervolume

    start = student.go("bezier-curve", 2)
    folded = start.part(Curve).constraint > 0
    assert folded == (len(start.order) < 20)
    assert folded or student.seed  # the best of forty random curves need not be
    bent = student.play()
    assert (bent.part(Curve).constraint, len(bent.order)) == (0, 20)
    student.set("control_points", 2)
    straight = student.play()
    assert np.diff(straight.X, 2, axis=0) == pytest.approx(0, abs=1e-9)
    assert straight.hypervolume < bent.hypervolume
    assert bent.igd_plus < start.igd_plus


def test_lesson_smoothness(student):
    def ride():
        designs = []
        for position in np.linspace(0, 1, 101):
            student.display.navigate(position)
            designs.append(student.tab.board.inspected().x)
        return np.diff(designs, axis=0)

    bumpy = student.played("smoothness", 1)
    assert bumpy.non_dominated.all()
    assert student.layers("decision")["path"].points == pytest.approx(bumpy.X[bumpy.F[:, 0].argsort()])
    assert (ride().min(axis=1) < -0.02).sum() >= 3
    smooth = student.played("smoothness", 2)
    assert smooth.hypervolume > 0.9 * bumpy.hypervolume
    assert bumpy.smoothness < 0.9 < 0.98 < smooth.smoothness
    assert np.abs(ride()).max() < 0.03
    student.display.navigate(0.25)
    between = student.tab.board.inspected()
    assert np.abs(smooth.X - between.x).sum(axis=1).min() > 0.01
    assert between.f[1] == pytest.approx((2 - between.f[0]) ** 2)


def test_lesson_preferences(student):
    def near(it, centre):
        return np.sum(np.linalg.norm(it.F / it.F.sum(axis=1, keepdims=True) - centre, axis=1) < 0.15)

    middle, corner, other = [0.333, 0.333, 0.334], [0.7, 0.15, 0.15], [0.15, 0.15, 0.7]
    it = student.played("preferences", 1)
    assert it.F.max(axis=0).min() > 0.95
    assert near(it, middle) < 25
    student.go("preferences", 2)
    assert near(student.play(50), middle) > 80
    assert student.layers("preference")["handles"].drag == "explore.prefer"
    student.tab.prefer([[corner, 0.08]])
    narrow = student.play(40)
    assert near(narrow, corner) > 80
    student.tab.prefer([[corner, 0.2]])
    assert student.play(40).F.std(axis=0).sum() > 1.5 * narrow.F.std(axis=0).sum()
    student.tab.prefer([[corner, 0.08], [other, 0.08]])
    it = student.play(50)
    assert min(near(it, corner), near(it, other)) > 30
    student.go("preferences", 3)
    it = student.play(200)
    assert np.median(it.F[:, 0] / it.F.sum(axis=1)) == pytest.approx(0.25, abs=0.05)
    assert it.front_distance < 0.01
    assert "warp" in student.layers("objective")


def test_lesson_several_gaussians(student):
    def groups(it):
        centres = 0.2 + 0.4 * np.eye(3)
        distances = np.linalg.norm((it.F / it.F.sum(axis=1, keepdims=True))[:, None] - centres, axis=2)
        return [distances[distances.argmin(axis=1) == k, k] for k in range(3)]

    assert all(len(group) > 10 and np.median(group) < 0.1 for group in groups(student.played("several-gaussians", 1)))
    assert len(groups(student.played("several-gaussians", 2))[0]) > 50
    wide, *narrow = groups(student.played("several-gaussians", 3))
    assert all(len(group) == pytest.approx(33, abs=2) and 1.5 * group.mean() < wide.mean() for group in narrow)
    student.set("rule", "paper")
    assert len(groups(student.play(100))[0]) > 50


def test_lesson_many_objectives(student):
    def remaining():
        """The share of the first distance to the front that is left when the lesson pauses."""
        first = student.shown()
        assert student.play().non_dominated.all()
        return student.shown() / first

    assert student.go("many-objectives", 1).non_dominated.mean() < 0.75
    assert remaining() < 0.05
    student.go("many-objectives", 2)
    assert remaining() > 1.5
    assert student.tab.run.history[10].non_dominated.all()
    student.tab.size("n_obj", "4")
    assert remaining() < 0.2
    student.tab.size("n_obj", "7")
    assert remaining() > 1
    assert student.go("many-objectives", 3).problem.n_obj == 10
    assert remaining() < 0.25


def test_lesson_shared_component(student):
    free = student.played("shared-component", 1)
    assert (np.ptp(free.X, axis=0) > 1).tolist() == [True, True, False, True]
    assert free.X[:, 2] == pytest.approx(math.sqrt(2), abs=0.02)
    it = student.played("shared-component", 2)
    assert np.ptp(it.X[:, 0]) == 0
    assert (it.F.min(axis=0) > student.layers("objective")["overlay0"].points.min(axis=0)).all()
    assert 0.08 < 1 - it.hypervolume / free.hypervolume < 0.13
    costs = {}
    for old, new in (("a1", "a2"), ("a2", "a3"), ("a3", "a4")):
        student.tab.tick("shared", new, True)
        student.tab.tick("shared", old, False)
        costs[new] = 1 - student.play().hypervolume / free.hypervolume
    assert abs(costs["a3"]) < 0.005 < 0.05 < min(costs["a2"], costs["a4"])


def opened_at(student, lesson, step):
    """The walk that the step opens, which asks a question just if the step says so."""
    student.go(lesson, step)
    walk, step = student.tab.walk, student.tab.current_step
    assert (walk.phase.title, bool(walk.question)) == (step.phase, step.predict)
    return walk


def ahead(walk, count):
    return [phase.title for phase in walk.phases[walk.number + 1 :][:count]]


def marked(phase, role):
    return np.vstack([mark.F for mark in phase.marks if isinstance(mark, Points) and mark.role == role])


def test_lesson_nsga2_generation(student):
    name = "nsga2-generation"
    walk = opened_at(student, name, 1)
    ranks = dict(zip(map(tuple, walk.before.F), dominance_ranks(walk.before.F), strict=True))
    rivals = [ranks[tuple(f)] for f in walk.question.candidates.F]
    assert rivals[walk.question.right] == min(rivals)
    assert ahead(opened_at(student, name, 2), 2) == ["Mutation", "Children"]
    walk = opened_at(student, name, 3)
    assert ahead(walk, 2) == ["Second front", "Fronts"]
    walk = opened_at(student, name, 4)
    stays = [f in student.it.F.tolist() for f in walk.question.candidates.F.tolist()]
    assert (stays.index(True), sum(stays), len(student.it.F)) == (walk.question.right, 1, 10)


def test_lesson_weights_and_rays(student):
    name = "weights-and-rays"
    assert ahead(opened_at(student, name, 1), 1) == ["Contour"]
    walk = opened_at(student, name, 2)
    boxes = np.vstack([mark.F for mark in walk.phase.marks if isinstance(mark, Curves) and mark.filled])
    inside = (marked(walk.phase, "new") < boxes.max(axis=1)).all(axis=1)
    assert sorted(inside) == [False, True]
    assert (walk.question.candidates.F[walk.question.right] <= boxes[inside].max(axis=1) + 1e-9).all()
    assert ahead(opened_at(student, name, 3), 2) == ["Normalisation", "Rays"]
    walk = opened_at(student, name, 4)
    stays = [f in student.it.F.tolist() for f in walk.question.candidates.F.tolist()]
    assert (stays.index(True), sum(stays)) == (walk.question.right, 1)


def test_lesson_gomea_generation(student):
    name = "gomea-generation"
    walk = opened_at(student, name, 1)
    assert (ahead(walk, 1), len(student.it.X)) == (["Line up"], 4)
    assert ahead(opened_at(student, name, 2), 1) == ["Gaussian"]
    walk = opened_at(student, name, 3)
    assert walk.question.options[walk.question.right].lower() in walk.phases[walk.number + 1].caption
    assert ahead(opened_at(student, name, 4), 2) == ["Result"]


def test_the_dominance_lesson_draws_dominance_without_hovering():
    student = Student("tab=lessons&lesson=dominance&step=2")
    assert student.layers("objective")["dominance"].points.tolist() == [[90, 14]]
    student.display.select([3])
    assert student.layers("objective")["dominance"].points.tolist() == [[130, 20]]


def test_lesson_every_evaluation_counts(student):
    name = "every-evaluation-counts"
    assert student.go(name, 1).evaluations == 4
    hill = student.layers("surrogate")["gain"].points
    tried = student.play(1).part(Surrogate).X[-1, 0]
    assert tried == pytest.approx(hill[hill[:, 1].argmax(), 0], abs=0.06)
    student.go(name, 2)
    fog = student.layers("surrogate")["doubt"].extra["pixels"].mean()
    student.play()
    assert 0 < student.layers("surrogate")["doubt"].extra["pixels"].mean() < fog
    evolved, modelled = student.played(name, 4), student.played(name, 5)
    student.go(name, 5)
    student.set("batch_size", 5)
    batched = student.play()
    assert (evolved.evaluations, modelled.evaluations, modelled.index, batched.index) == (40, 40, 30, 6)
    assert evolved.hypervolume < 0.9 * modelled.hypervolume
    assert batched.hypervolume == pytest.approx(modelled.hypervolume, rel=0.01)


def test_lesson_choosing(student):
    choose, it = student.session.get(Choose), student.go("choosing", 1)
    assert it.non_dominated.all()
    assert np.ptp(it.X[:, 2]) < 0.2 * np.ptp(it.X[:, [0, 1, 3]], axis=0).min()

    def passing():
        return student.it.F[student.tab.board.desk.passing(student.it)]

    student.go("choosing", 2)
    choose.limit("range", 4, 1, "2200")
    assert 5 < len(passing()) < 30
    choose.limit("range", 5, 1, "0.008")
    assert len(passing()) == 0
    assert it.problem.known_front[it.problem.known_front[:, 1] <= 0.008, 0].min() > 2200

    F = student.go("choosing", 3).F
    (knee,) = student.layers("objective")["knee"].points
    before, beyond = (np.ptp([knee, F[end]], axis=0) for end in (F[:, 0].argmin(), F[:, 0].argmax()))
    assert before[1] / before[0] > 2 * beyond[1] / beyond[0]

    student.go("choosing", 4)
    choose.pin()
    student.go("choosing", 5)
    assert len(student.tab.run.pins) == 1
    assert 0 < (few := len(passing())) < 8
    choose.steer()
    student.told.clear()  # it says to press Play
    student.play()
    assert len(passing()) > 4 * few
    student.go("shared-component", 1)
    assert student.tab.run.pins == ()


def test_lesson_bezier_surface(student):
    name = "bezier-surface"
    assert opened_at(student, name, 1).phase.title == "Share"
    assert student.played(name, 2).non_dominated.mean() < 0.75
    student.go(name, 2)
    student.set("pieces", 5)
    it = student.play()
    assert set(np.digitize(it.F[it.non_dominated, 0], [0.15, 0.35, 0.55, 0.75])) == set(range(5))
    assert it.non_dominated.mean() >= 0.9
    it = student.played(name, 3)
    assert it.F.max(axis=0).min() > 0.9
    assert it.front_distance < 0.02
    it = student.go(name, 4)
    assert it.non_dominated.sum() >= 24
    assert it.F[it.F[:, 0].argmin(), 2] > 0 == it.F[:, 2].min()
    assert student.layers("bezier")["marker"].drag == "display.glide"
    before = student.tab.board.inspected().x
    student.display.glide(0, 0.1, 0.05, done=True)
    assert not np.allclose(student.tab.board.inspected().x, before)
    first, it = student.go(name, 5), student.play()
    assert np.ptp(it.F[:, 1]) > 3 * np.ptp(first.F[:, 1])
    assert it.non_dominated.sum() >= 7
    assert it.front_distance > 0.1


def test_every_lesson_has_its_test_above_and_one_thing_to_try():
    shelf = read_shelf(None, {})
    assert shelf.faults == []
    tested = {name.removeprefix("test_lesson_") for name in globals() if name.startswith("test_lesson_")}
    assert {name.replace("-", "_") for name in shelf.lessons} == tested
    assert [sum(bool(step.task) for step in lesson.steps) for lesson in shelf.built_in] == [1] * len(tested)


def test_every_step_shows_the_plots_and_controls_that_it_names_and_no_others():
    student = Student()
    for name, lesson in student.tab.shelf.lessons.items():
        for number, step in enumerate(lesson.steps, 1):
            student.go(name, number)
            panels, plots = student.tab.panels(), [plot for plot in step.plots if plot not in CARDS]
            assert list(student.tab.scenes()) == plots
            assert panels["explore-plots"].count("data-plot=") == len(plots)
            assert panels["lesson"].count('id="lesson-field-') == len(step.controls)
    assert student.notices == []


# The tab


def test_the_run_in_explore_waits_while_a_lesson_is_open():
    student = Student("problem=zdt1&algorithm=nsga2")
    explore = student.session.get(Explore)
    before = explore.run.step(3)
    student.session.tab("lessons")
    student.drag("objective", 0, (50, 3))
    student.session.tab("explore")
    assert student.session.get(Explore) is explore
    assert explore.run.current is before
    student.session.tab("lessons")
    assert student.it.F[0].tolist() == [50, 3]


def test_a_scene_goes_on_in_explore_with_its_settings():
    student = Student("tab=lessons&lesson=swarm-and-gradient&step=4")
    student.set("step_size", 0.02)
    it = student.play(7)
    student.tab.to_explore()
    explore = student.session.get(Explore)
    assert student.told[-1] == {"tab": "explore"}
    assert explore.run.current is it
    assert {"problem": "bi-sphere", "n_var": "10", "step_size": "0.02"}.items() <= explore.query().items()
    assert student.it.index == 0


def test_play_goes_on_past_the_pause():
    student = Student("tab=lessons&lesson=uncrowded-distance")
    assert student.play().evaluations == 1000
    assert student.tab.advance()


@pytest.mark.parametrize(
    ("search", "opened", "notice"),
    [
        ("lesson=Hypervolume&step=2&theme=dark", {"lesson": "hypervolume", "step": "2"}, None),
        ("lesson=hypervolume&step=3", {"lesson": "hypervolume"}, "has no step 3"),
        ("lesson=hypervolume&step=x", {"lesson": "hypervolume"}, "whole number"),
        ("lesson=cooking", {"lesson": "dominance"}, "no lesson 'cooking'"),
    ],
)
def test_a_link_opens_its_step_or_says_why_not(search, opened, notice):
    student = Student(f"tab=lessons&{search}")
    assert student.tab.query() == opened
    assert [notice in text for text in student.notices] == [True] * bool(notice)


# A teacher's files

MINE = """\
version = 1
title = "Café"
problem = "zdt1"
n_var = 5
algorithm = "nsga2"
settings = {population = 12}

[[step]]
title = "One"
text = "Look."

[[step]]
title = "Two"
text = "Look again."
"""


def teacher(folder, text, search="tab=lessons", **problems):
    (folder / "mine.toml").write_text(text, "utf-8")
    return Student(search, offer=Offer(problems, folder))


def test_the_example_in_the_manual_works(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "lessons.md").read_text("utf-8")
    student = teacher(tmp_path, manual.split("```toml")[1].split("```")[0])
    assert student.played("mine", 1).non_dominated.all()
    student.go("mine", 2)
    many = student.play(50)
    student.set("population", 5)
    assert student.play(50).hypervolume < many.hypervolume


def test_a_step_takes_what_it_does_not_give_from_the_top(tmp_path):
    student = teacher(tmp_path, MINE + 'problem = "mine"\nsettings = {mutations = 2}', mine=get_problem("re21"))
    assert student.it.X.shape == (12, 5)
    assert student.go("mine", 2).X.shape == (12, 4)
    assert student.tab.run.settings["mutations"] == 2


def test_own_lessons_come_first_in_the_order_of_their_numbers_and_may_replace_one(tmp_path):
    for name in ("10-Last.TOML", "9 dominance.toml.txt", "._junk.toml", "notes.md", "11-last.toml"):
        (tmp_path / name).write_text(MINE, "utf-8")
    shelf = read_shelf(tmp_path, {})
    assert list(shelf.lessons)[:3] == ["dominance", "last", "hypervolume"]
    assert shelf.lessons["dominance"].title == "Café"
    assert shelf.faults == ["11-last.toml has the name 'last', as an earlier file does; rename one of them."]


@pytest.mark.parametrize(
    ("keys", "title", "notice"),
    [
        ('phase = "cut"\nskip = 4', "Cut", None),
        ('phase = "Cull"', "Tournament", "no phase 'Cull' here, only: Tournament"),
        ('phase = "Cut"\npredict = true', "Cut", "no question"),
    ],
)
def test_a_step_opens_its_phase_or_says_why_not(tmp_path, keys, title, notice):
    (tmp_path / "mine.toml").write_text(MINE + keys, "utf-8")
    student = Student("tab=lessons&lesson=mine&step=2", offer=Offer(lessons=tmp_path))
    assert student.tab.walk.phase.title == title
    assert [notice in text for text in student.notices] == [True] * bool(notice)
    assert notice or student.it.index == 5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "mine.toml").write_text(MINE.replace(" = ", "\xa0= "), encoding, newline="\r\n")
    assert read_shelf(tmp_path, {}).own[0].title == "Café"


def test_an_old_code_page_is_not_guessed(tmp_path):
    (tmp_path / "mine.toml").write_text(MINE.replace("Café", "Урок"), "cp1251")
    (fault,) = read_shelf(tmp_path, {}).faults
    assert fault.startswith("mine.toml, line 2, has a letter that is not in UTF-8.")


@pytest.mark.parametrize(
    ("old", "new", "line", "reason"),
    [
        ("version = 1", "version = 2", 1, "version = 1"),
        ("version = 1", "", 1, "version = 1"),
        ('"Café"', "Café", 2, "not valid TOML"),
        ('"zdt1"', '"zdt99"', 3, "zdt99"),
        ("n_var = 5", "n_var = 1.5", 4, "whole number"),
        ("n_var = 5", 'formula = "x"', 3, "either problem"),
        ('problem = "zdt1"', "formula = \"minimize f = __import__('os')\"", 3, "formula"),
        ('"nsga2"', '"nsga9"', 5, "no algorithm 'nsga9'"),
        ("population = 12", "population = 1e9", 6, "population must be"),
        ("{population = 12}", "12", 6, "must be a table"),
        ('text = "Look."', "", 8, "text"),
        *(
            ('text = "Look again."', f'text = "…"\n{added}', 15, reason)
            for added, reason in {
                "colour = 1": "unknown here",
                "settings = {set_size = 3}": "no setting 'set_size'",
                'plots = ["pie"]': "Choose from: decision",
                "plots = []": "needs a plot",
                'layers = "front"': "must be a list",
                'controls = ["n_obj"]': "no 'n_obj'",
                "speed = nan": "iterations a second",
                "pause_after = 0": "whole number",
                "skip = 1001": "whole number",
                "phase = 3": "quotes",
                'predict = "yes"': "true or false",
                "predict = true": "needs a phase",
                "seed = -1": "seed must be",
                "reference = [1]": "2 numbers",
                "start = [[0, 0, 0, 0, 2]]": "within the bounds",
            }.items()
        ),
    ],
)
def test_a_faulty_file_is_named_with_its_line_and_stops_no_other(tmp_path, old, new, line, reason):
    (tmp_path / "other.toml").write_text(MINE, "utf-8")
    student = teacher(tmp_path, MINE.replace(old, new))
    (fault,) = student.tab.shelf.faults
    assert fault.startswith("mine.toml")
    assert f"line {line}," in fault
    assert reason in fault
    assert student.tab.query() == {"lesson": "other"}
    assert "mine.toml" in student.tab.panels()["lesson"]


def test_a_plot_or_measure_that_the_run_lacks_is_reported_with_its_step(tmp_path):
    student = teacher(tmp_path, MINE + 'plots = ["bezier", "objective"]\nmeasure = "luck"', "tab=lessons&step=2")
    assert student.notices[0] == "mine.toml, line 12: NSGA-II has no plot 'bezier'."
    assert student.notices[1].startswith("mine.toml, line 12: There is no measure 'luck'.")
    assert list(student.tab.scenes()) == ["objective"]


def test_text_is_markdown_and_all_else_in_it_stays_text(tmp_path):
    words = "**a** <script>b</script> {{ 6 * 7 }} [c](javascript:d) ![e](picture.png)"
    text = MINE.replace('"Look."', f'"""\n    {words}\n    """').replace("One", "<i>").replace("Café", "<u>")
    html = teacher(tmp_path, text).tab.panels()["lesson"]
    assert "<p><strong>a</strong> &lt;script&gt;b&lt;/script&gt; {{ 6 * 7 }} [c](javascript:d)" in html
    assert not [tag for tag in ("<script", "<i>", "<u>", "<img") if tag in html]
