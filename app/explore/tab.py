"""The Explore tab: one run, and everything that steers it."""

import json
import secrets
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from paretoscope.app.choose.choice import PARAMETERS, choice_from_link
from paretoscope.app.explain.scenes import phase_marks, phase_scenes, with_gist
from paretoscope.app.explain.walk import Walk
from paretoscope.app.explore.board import LAYERS, Board
from paretoscope.app.explore.glossary import marks_of
from paretoscope.app.explore.keeping import going_to, kept_view, restore_view, revived
from paretoscope.app.server.controller import Kept, Visit, action
from paretoscope.app.server.transport import SPEEDS, PlayingTab
from paretoscope.app.server.undo import undoable
from paretoscope.app.server.waiting import Abandoned
from paretoscope.app.setups.fields import OWN_FORMULA, algorithm_menu, problem_menu, setting_fields
from paretoscope.app.setups.list_settings import edited_gaussians, ticked
from paretoscope.app.setups.setup import Setup, built_in, read_link, read_reference, read_seed, resized, setup_of
from paretoscope.app.views.bezier import height_scale
from paretoscope.app.views.drawing import Scene
from paretoscope.app.views.fragments import render
from paretoscope.app.views.measures import measures_for
from paretoscope.app.views.scales import logarithmic, unplotted
from paretoscope.engine import Run
from paretoscope.engine.algorithms.advice import equality_warning, suggestion
from paretoscope.engine.algorithms.settings import from_text
from paretoscope.engine.copies import continue_drag, fork, recipe_of
from paretoscope.engine.explaining.phases import Phase
from paretoscope.engine.parts import Curve, Model
from paretoscope.problems import InputError, Problem
from paretoscope.problems.problem import Array


class Explore(PlayingTab):
    name = "explore"

    def __init__(self, session: Visit) -> None:
        super().__init__(session)
        self._setup: Setup | None = None
        self._board: Board | None = None
        self._held: tuple[int, Array] | None = None  # what the pointer holds, and where
        self._walk: Walk | None = None
        self._stepped: Walk | None = None  # the last plain Step, of which only the gist is shown

    @property
    def has_opened(self) -> bool:
        return self._board is not None

    @property
    def board(self) -> Board:
        if self._board is None:
            self.open({})
        assert self._board is not None
        return self._board

    @property
    def run(self) -> Run:
        return self.board.run

    @property
    def setup(self) -> Setup:
        """What Reset would start: the settings are those on screen, so a rewind takes back later changes."""
        run = self.run
        assert self._setup is not None
        if run.read_only:
            return self._setup
        now, reference = run.settings, run.chosen_reference
        settings = {name: now[name] for name in (*self._setup.settings, *run.chosen) if name in now}
        return replace(self._setup, settings=settings, reference=tuple(reference) if reference else None)

    def open(self, query: Mapping[str, str]) -> None:
        if self._board is None or query:
            try:
                of_the_run = {name: text for name, text in query.items() if name not in PARAMETERS}
                offer = self.session.offer
                self.start(read_link(of_the_run, offer.problems, self.session.notice, offer.algorithms))
                self.board.desk.choice = choice_from_link(query, self.run.problem, self.session.notice)
            except InputError as error:
                self.session.notice(str(error))
                self.start(read_link({}, {}, self.session.notice))
            except Abandoned:
                if self._board is None:  # or the next frame would begin the same slow start again
                    self.start(read_link({}, {}, self.session.notice))
                raise

    def start(self, setup: Setup, run: Run | None = None) -> None:
        """Show a new run, or one that was opened. If it cannot start, the old one stays."""
        run = run or setup.start(self.session.progress, self._board.run if self._board else None)
        if not len(run.current.X):
            raise InputError("This run has no set to show yet: it waits for results, which run.tell takes in Python.")
        with undoable(self):
            self._show(setup, run)

    def _show(self, setup: Setup, run: Run) -> None:
        if self._setup is None or self._setup.algorithm != setup.algorithm:
            self.set_pace(setup.kind.pace)
        self._setup, self._board, self._held = setup, Board(run, self._board), None
        self.session.refresh()

    def start_paused(self, setup: Setup, run: Run | None = None) -> None:
        self.start(setup, run)
        self.playing = False

    def start_on(self, problem: Problem) -> None:
        self.start(self.setup.on(problem, self.session.notice))

    def query(self) -> dict[str, str]:
        return self.setup.query() | self.board.desk.choice.query()

    def advance(self) -> bool:
        run = self.run
        if run.read_only and run.index < run.furthest:  # a recording plays its frames, and then says why it ends
            run.rewind(next(it.index for it in run.history if it.index > run.index))
            return run.index < run.furthest
        if not run.advance():
            reason = "has converged" if run.converged else "has spent its budget"
            self.session.notice(f"This run {reason}. Reset it, go back on the timeline, or change something.")
            return False
        return True

    @property
    def busy(self) -> bool:
        return self._board is not None and (self.playing or self._board.behind or bool(self.walk and self.walk.due))

    def work(self, seconds: float) -> bool:
        if (walk := self.walk) and walk.due and time.perf_counter() > walk.due:
            self.next_phase()
            self.session.refresh()
        before = self.setup.query() if self.run.index < self.run.furthest else None
        stepped = super().work(seconds)
        if stepped and self._held:
            self._hold(*self._held)
        if before is not None and before != self.setup.query():  # the replay has met a change
            self.session.refresh()
        behind = self.board.behind
        self.board.catch_up(seconds)
        return stepped or behind

    # Explaining

    @property
    def walk(self) -> Walk | None:
        """The explanation that is open. Whatever changes the run closes it."""
        if self._walk and (self.playing or self._walk.after is not self.run.current):
            self.close_walk()
        return self._walk

    @property
    def gist(self) -> Phase | None:
        """What the last plain Step did, while its result is on show."""
        stepped = self._stepped
        return stepped.phases.gist if stepped and stepped.after is self.run.current else None

    def close_walk(self) -> None:
        self._walk = None
        self.session.refresh()

    def explain(self, follow: Array | None = None) -> Walk | None:
        """Open the next iteration, or say why there is none."""
        self.playing, earlier = False, self._walk
        if self.run.read_only:
            raise InputError(f"Only a run that can go on can be explained. {self.run.read_only}")
        if self.run.done:
            self.close_walk()
            self.advance()
            return None
        self._walk = Walk(self.run, follow, predicting=bool(earlier and earlier.predicting))
        self._walk.play(bool(earlier and earlier.due))
        return self._walk

    def next_phase(self) -> None:
        if (walk := self.walk) and walk.number < len(walk.phases) - 1:
            walk.go(walk.number + 1)
        elif walk:
            walk.play(walk.due is not None)  # or a step that fails would be tried again at once
            self.explain()

    @action()
    def step(self) -> None:
        if self.run.done:
            return super().step()
        self.playing, self._stepped = False, Walk(self.run)

    # Choosing what runs

    @action("replace")
    def reset(self) -> None:
        self.start_paused(self.setup)

    @action("replace")
    def problem(self, name: str, value: str) -> None:
        if value != OWN_FORMULA:
            self.start_on(self.session.offer.problems.get(value) or built_in(value))

    @action("replace")
    def size(self, name: str, value: str) -> None:
        self.start_on(resized(self.run.problem, name, value))

    @action("replace")
    def algorithm(self, name: str, value: str) -> None:
        setup, gaussians = self.setup.with_algorithm(value), self.setup.settings.get("preferences")
        self.start(replace(setup, settings={"preferences": gaussians}) if gaussians else setup)  # all follow them

    @action("replace")
    def seed(self, name: str = "seed", value: str | None = None) -> None:
        self.start(replace(self.setup, seed=secrets.randbelow(10_000) if value is None else read_seed(value)))

    # Steering

    @action()
    def set(self, name: str, value: Any) -> None:
        setup = self.setup
        self.change(**{name: from_text(setup.kind, name, value if isinstance(value, str) else json.dumps(value))})

    def change(self, **settings: Any) -> None:
        setup = self.setup
        changed = replace(setup, settings={**setup.settings, **settings})
        if settings.keys() & set(setup.kind.restarts):
            self.start(changed)
        else:
            with undoable(self):
                self.run.set(**settings)
            self._setup = changed

    @action()
    def tick(self, name: str, variable: str, value: bool) -> None:
        """Add a variable to a setting that lists variables, or take it out."""
        self.change(**{name: ticked(self.run.problem, name, self.run.settings[name], variable, value)})

    @action()
    def prefer(self, preferences: list[Any], name: str | None = None) -> None:
        self.set("preferences", preferences)

    @action()
    def gaussian(self, name: str, number: str, entry: str, value: str = "") -> None:
        """Edit one Gaussian by typing: `entry` is centre, spread, add or remove."""
        preferences, count = self.run.settings["preferences"], self.run.problem.n_obj
        self.change(preferences=edited_gaussians(preferences, count, number, entry, value))

    @action()
    def reference(self, name: str, value: str) -> None:
        with undoable(self):
            self.run.set(reference=read_reference(value, self.run.problem))

    @action()
    def drag_reference(self, index: int, x: float, y: float, done: bool) -> None:
        point = self.run.current.reference.copy()
        point[list(self.board.look.objectives)] = x, y
        self.reference("reference", " ".join(f"{value:.5g}" for value in point))

    @action("look")
    def drag(self, index: int, x: float, y: float, done: bool) -> None:
        columns = self.board.look.variables[::-1]
        values = unplotted(np.array([y, x], dtype=float), logarithmic(self.run.problem, columns))
        self._drag(index, dict(zip(columns, values, strict=True)), done)

    @action("look")
    def drag_control_value(self, index: int, x: float, y: float, done: bool) -> None:
        variable, point = divmod(index, len(self._movable_points()))
        offset, unit = height_scale(self.run.problem)
        self._drag(point, {variable: offset[variable] + y * unit[variable]}, done)

    def _movable_points(self) -> Array:
        curve = self.run.current.part(Curve)
        return curve.control_points if curve else self.run.current.X

    def _drag(self, index: int, values: dict[int, float], done: bool) -> None:
        index, point = self._held or (index, self._movable_points()[index].copy())
        point[list(values)] = list(values.values())
        with undoable(self):
            self._hold(index, point.clip(*self.setup.kind.reach(self.run.problem)))
        if done:
            self._held = None

    def _hold(self, index: int, point: Array) -> None:
        was_held, self._held = self._held, None
        self.run.move(min(index, len(self._movable_points()) - 1), point)
        if was_held:
            continue_drag(self.run)
        # A move can reverse a curve or reorder a set, so find the point again.
        distances = np.abs(self._movable_points() - point).sum(axis=1)
        stayed = index < len(distances) and distances[index] <= distances.min()
        self._held = (index if stayed else int(distances.argmin()), point)

    @action()
    def seek(self, value: str) -> None:
        self.playing = False
        self.board.epoch += 1
        self.session.in_turns(going_to(self.run, min(max(int(value), 0), self.run.furthest)))

    @action()
    def back(self) -> None:
        self.seek(str(self.run.index - 1))

    # Keeping

    def keep(self, whole: bool) -> Kept:
        if self._board is None:
            return {}
        run = {"run": fork(self.run), "owner": self.session.key} if whole else {"run": recipe_of(self.run)}
        phase = self.walk.number if self.walk else None
        return run | {
            "link": self.setup.query(),
            "speed": self.notch,
            "phase": phase,
            "view": kept_view(self.board, whole),
        }

    def restore(self, kept: Kept) -> None:
        run, stops = revived(kept, self.session)
        # Undo takes back what was done to the run, and leaves the layers, fronts and pins as they are now.
        undoing = self._board is not None and self.run.problem is run.problem
        self.playing, run.pins = False, ()
        self._show(setup_of(run), run)
        self.speed(kept["speed"])
        if not undoing:
            restore_view(self.board, kept["view"], self.session)
        try:
            for index in stops:
                self.session.in_turns(going_to(run, index, "Replaying"))
        finally:
            self._setup = setup_of(run)
        if kept["phase"] is not None and run.index:
            run.rewind(run.index - 1)
            if walk := self.explain():
                walk.go(min(abs(int(kept["phase"])), len(walk.phases) - 1))
        self.board.keep_up()
        self.board.select(np.array(kept["view"]["selection"], int))

    # Showing

    def scenes(self) -> dict[str, Scene]:
        if walk := self.walk:
            return phase_scenes(walk, self.board.look)
        scenes = self.board.scenes(self.playing, self.slow, self.session.unseen)
        return with_gist(scenes, gist, self.run.problem, self.board.look) if (gist := self.gist) else scenes

    def marks(self) -> dict[str, Any]:
        return self.board.marks() | (phase_marks(walk) if (walk := self.walk) else {})

    def panels(self) -> dict[str, str]:
        if self._board is None:
            return {}
        setup, board, it = self.setup, self.board, self.run.current
        fields = setting_fields(setup.kind, setup.problem, setup.settings if self.run.read_only else self.run.settings)
        sidebar = render(
            "explore/sidebar",
            setup=setup,
            problems=problem_menu(setup.problem, self.session.offer.problems),
            algorithms=algorithm_menu(setup.problem),
            fields=fields,
            suggested=suggestion(setup.problem),
            caution=equality_warning(setup.algorithm, self.run.history[0]),
            reference=it.reference,
            errors=self.session.errors,
        )
        layers = {name: label for name, (label, applies) in LAYERS.items() if applies(it)}
        plots = "explain/plots" if self.walk else "explore/plots"
        return board.desk.panels() | {
            "explore-sidebar": sidebar,
            "archive-export": render("exchange/archive", archive=self.run.archive),
            "explore-layers": render("explore/layers", layers=layers, look=board.look),
            "explore-plots": render(
                plots, board=board, problem=it.problem, measures=measures_for(it), errors=self.session.errors
            ),
            "explanation-dialog": render("explore/explanation", kind=setup.kind, fields=fields, marks=marks_of(it)),
        }

    def live_panels(self) -> dict[str, str]:
        run, board, it = self.run, self.board, self.board.desk.it
        transport = render("explore/transport", tab=self, speeds=SPEEDS, run=run, readouts=board.readouts())
        design = board.inspected()
        board.desk.inspected = it, design
        inspector = render(
            "explore/inspector",
            problem=run.problem,
            look=board.look,
            design=design,
            desk=board.desk,
            picture=board.desk.picture(design.x, self.playing),
            selected=len(board.look.selected(it)),
            curve=it.part(Curve),
            model=it.part(Model),
            first_error=run.first_error,
            errors=self.session.errors,
        )
        model = it.part(Model)
        structured = model is not None and run.settings["structure"] != "none"
        learned = (
            render("explore/learned", lines=model.structure, cost=board.structure_cost())
            if model and structured
            else ""
        )
        walk = render(
            "explain/walk" if self.walk else "explain/gist", walk=self.walk, gist=self.gist, kind=board.kind, it=it
        )
        panels = {"explore-transport": transport, "inspector": inspector, "learned": learned, "explain": walk}
        return panels | {"solution-table": "" if self.walk else board.desk.table(board.look)}
