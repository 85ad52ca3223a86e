"""The Lessons tab: Explore with a run of its own, less on show, and a text in place of the sidebar."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from paretoscope.app.explore.board import LAYERS
from paretoscope.app.explore.tab import Explore
from paretoscope.app.lessons import additions
from paretoscope.app.lessons.lesson import CARDS, PHASE_PLOTS, PLOTS, Lesson, Step
from paretoscope.app.lessons.shelf import read_shelf
from paretoscope.app.server.controller import Kept, Visit, action
from paretoscope.app.server.undo import undoable
from paretoscope.app.setups.fields import setting_fields
from paretoscope.app.setups.setup import Setup, whole_number
from paretoscope.app.views.drawing import Scene
from paretoscope.app.views.fragments import render
from paretoscope.app.views.measures import measures_for
from paretoscope.app.views.parallel import ParallelView
from paretoscope.engine import Run
from paretoscope.problems import InputError

MAX_TRIES = 30


class Lessons(Explore):
    """While it is in front, the session hands it the actions of Explore, whose own run waits untouched."""

    name = "lessons"

    def __init__(self, session: Visit) -> None:
        super().__init__(session)
        self.shelf = read_shelf(session.offer.lessons, session.offer.problems)
        self.lesson, self.number = self.shelf.lessons[next(iter(self.shelf.lessons))], 1
        self._traces: dict[int, tuple[object, additions.Trace]] = {}  # by step, with what makes two comparable

    @property
    def current_step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    def open(self, query: Mapping[str, str]) -> None:
        if self._board is not None and not query:
            return
        name = query.get("lesson", self.lesson.name)
        choices = [(name, query.get("step", 1)), (name, 1), *((other, 1) for other in self.shelf.lessons)]
        told = set()
        for lesson, step in choices:
            try:
                return self.go(lesson, step)
            except InputError as error:
                if str(error) not in told:
                    told.add(str(error))
                    self.session.notice(str(error))

    def query(self) -> dict[str, str]:
        return {"lesson": self.lesson.name} | ({"step": str(self.number)} if self.number > 1 else {})

    @action("replace")
    def go(self, value: str, step: object = 1) -> None:
        """Set the scene of a lesson's step. If it cannot start, the old one stays."""
        lesson, number = self.shelf.lessons.get(str(value).lower()), whole_number("The step", step)
        if lesson is None:
            raise InputError(f"There is no lesson {str(value)[:40]!r}.")
        if not 1 <= number <= len(lesson.steps):
            raise InputError(f"The lesson “{lesson.title}” has no step {number}.")
        wanted = lesson.steps[number - 1]
        try:
            run = wanted.setup.start(self.session.progress)
        except InputError as error:
            raise InputError(f"{wanted.origin}: {error}") from None
        with undoable(self):
            self._turn_to(lesson, number)
            self.start_paused(wanted.setup, run)
        self.board.desk.choice = wanted.choice
        self.set_pace(wanted.speed or wanted.setup.kind.pace)
        self._report_what_is_missing()

    def _turn_to(self, lesson: Lesson, number: int) -> None:
        if lesson is not self.lesson:
            self._traces.clear()
            if self._board is not None:
                self.run.pins = ()  # they pass from step to step, but not to another lesson
        self.lesson, self.number = lesson, number

    def keep(self, whole: bool) -> Kept:
        return (kept := super().keep(whole)) and kept | {"lesson": self.lesson.name, "step": self.number}

    def restore(self, kept: Kept) -> None:
        lesson = self.shelf.lessons.get(kept["lesson"])
        if lesson is None or kept["step"] not in range(1, len(lesson.steps) + 1):
            raise InputError("The lesson that was open has changed or is gone.")
        left = self._board and self.current_step
        self._turn_to(lesson, int(kept["step"]))
        super().restore(kept)
        if left and left is not self.current_step:
            self.board.desk.choice = self.current_step.choice
        self._dress()
        if self.walk:
            self.walk.predicting = self.current_step.predict

    def _dress(self) -> None:
        step = self.current_step
        self.board.look.measure = step.measure
        self.board.parallel = ParallelView(self.run.problem, variables="variables" in step.layers)
        for layer in LAYERS:
            self.board.switch(layer, layer in step.layers)

    def _report_what_is_missing(self) -> None:
        """Only a run can tell which plots and measures it has."""
        step, measures = self.current_step, measures_for(self.run.current)
        for plot in step.plots:
            if plot not in self._plots():
                self.session.notice(f"{step.origin}: {step.setup.kind.title} has no plot {plot!r}.")
        if step.measure and step.measure not in measures:
            choices = ", ".join(measures)
            self.session.notice(f"{step.origin}: There is no measure {step.measure[:40]!r}. Choose from: {choices}.")

    def start(self, setup: Setup, run: Run | None = None) -> None:
        super().start(setup, run)
        self._dress()
        if self.run.furthest == 0:
            self._set_scene()

    def _set_scene(self) -> None:
        """Bring a new run to where the step begins."""
        step = self.current_step
        self.close_walk()
        self.run.step(step.skip)
        # Not every iteration has a fair question, and the step's words count on one.
        for _ in range(MAX_TRIES if step.predict else bool(step.phase)):
            if not (walk := self.explain()):
                return
            titles, walk.predicting = [phase.title.casefold() for phase in walk.phases], step.predict
            if step.phase.casefold() not in titles:
                choices = ", ".join(phase.title for phase in walk.phases)
                return self.session.notice(
                    f"{step.origin}: There is no phase {step.phase[:40]!r} here, only: {choices}."
                )
            walk.go(titles.index(step.phase.casefold()))
            if walk.question or self.run.problem.costly:
                return
        if step.predict:
            self.session.notice(f"{step.origin}: The phase {step.phase[:40]!r} has no question to ask.")

    def advance(self) -> bool:
        before, pause = self.run.evaluations, self.current_step.pause_after
        return super().advance() and not (pause and before < pause <= self.run.evaluations)

    @action("replace")
    def to_explore(self) -> None:
        """Hand the run over as it stands. The step starts afresh, since two tabs cannot steer one run."""
        setup, run, notch, measure = self.setup, self.run, self.notch, self.board.look.measure
        choice = self.board.desk.choice
        self.go(self.lesson.name, self.number)
        self.session.show_tab(Explore.name)
        explore = self.session.get(Explore)
        explore.start(setup, run)
        explore.board.desk.choice = choice
        explore.playing, explore.notch, explore.board.look.measure = False, notch, measure

    # Showing

    def _plots(self) -> list[str]:
        common = ("decision", "objective", "parallel", "convergence", *CARDS, self.board.method_view)
        return [plot for plot in self.current_step.plots if plot in common]

    def scenes(self) -> dict[str, Scene]:
        step, it, scenes = self.current_step, self.run.current, super().scenes()
        if self.walk:
            shown = [name for name in step.plots if name in scenes] if step.phase else scenes
            return {name: replace(scenes[name], key=f"lesson {scenes[name].key}") for name in shown}
        if "navigate" not in step.plots:
            scenes = {name: additions.without(scene, "marker") for name, scene in scenes.items()}
        if "hypervolume" not in step.layers and it.feasible.any():
            scenes["objective"] = replace(scenes["objective"], note="")  # it would explain what is not on show
        if "landscape" in step.layers and np.ptp(it.problem.start_widths) == 0:
            scenes["decision"] = replace(scenes["decision"], square=True)
        if "path" in step.layers:
            scenes["decision"] = additions.with_path(scenes["decision"], it, self.board.look.variables)
        if self.board.kind and self.board.kind.movable == "solution" and additions.scores_itself(it):
            scenes["objective"] = additions.as_drawing_board(scenes["objective"], it)
        if "dominance" in step.layers and self.board.hovered is None:
            pointed = [self._held[0]] if self._held else self.board.look.selected(it)
            scenes = additions.with_standing_dominance(scenes, it, self.board.look, pointed)
        if "convergence" in step.plots:
            scenes["convergence"] = self._compared(scenes["convergence"])
        # Explore draws in the same figures, and its axes and trails must not carry over.
        return {name: replace(scenes[name], key=f"lesson {scenes[name].key}") for name in step.plots if name in scenes}

    def _compared(self, convergence: Scene) -> Scene:
        """Remember this step's curve, and put those of earlier steps with the same yardstick behind it."""
        run, step, (name, measure) = self.run, self.current_step, self.board.measure
        title = step.setup.kind.title
        yardstick = run.problem.name, run.problem.recipe, name, run.current.reference.tolist()
        past = next(layer.points for layer in convergence.layers if layer.id == "past")
        if len(past) > 1:
            self._traces[self.number] = yardstick, additions.Trace(title, past)
        earlier = [
            replace(trace, label=self.lesson.steps[number - 1].title) if trace.label == title else trace
            for number, (other, trace) in sorted(self._traces.items())
            if number < self.number and other == yardstick
        ]
        return additions.with_traces(convergence, earlier, measure, title, step.pause_after or 0)

    def panels(self) -> dict[str, str]:
        if self._board is None:
            return {}
        setup, names = self.setup, [*self.shelf.lessons, None]
        fields = {field.name: field for field in setting_fields(setup.kind, setup.problem, self.run.settings)}
        text = render(
            "lessons/lesson",
            shelf=self.shelf,
            lesson=self.lesson,
            number=self.number,
            following=names[names.index(self.lesson.name) + 1],
            setup=setup,
            fields=fields,
            errors=self.session.errors,
        )
        plots = {name: PLOTS[name] for name in self._plots() if name in (PHASE_PLOTS if self.walk else PLOTS)}
        if "bezier" in plots and self.run.problem.n_obj == 3:
            plots["bezier"] = "Bézier triangle"
        shared = {region: html for region, html in super().panels().items() if region != "explore-sidebar"}
        cards = render("lessons/plots", plots=plots, board=self.board, errors=self.session.errors)
        own = {} if self.walk and not self.current_step.phase else {"explore-plots": cards}
        return shared | {"lesson": text} | own
