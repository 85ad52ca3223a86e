"""The Compare tab: two to four configurations race on one problem."""

import json
import secrets
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from paretoscope.app.compare.link import race_query, read_race
from paretoscope.app.compare.race import FEWEST, LETTERS, Race, with_rival
from paretoscope.app.compare.view import RaceView
from paretoscope.app.explore.board import LAYERS, Board
from paretoscope.app.explore.keeping import kept_look, own_copy, restore_look
from paretoscope.app.explore.tab import Explore
from paretoscope.app.server.controller import Kept, Visit, action
from paretoscope.app.server.transport import SPEEDS, PlayingTab
from paretoscope.app.server.undo import undoable
from paretoscope.app.server.waiting import Abandoned
from paretoscope.app.setups.fields import OWN_FORMULA, algorithm_menu, problem_menu, setting_fields
from paretoscope.app.setups.list_settings import edited_gaussians, ticked
from paretoscope.app.setups.setup import Setup, built_in, read_reference, read_seed, resized
from paretoscope.app.views.drawing import Scene
from paretoscope.app.views.fragments import render
from paretoscope.engine.algorithms.settings import from_text, in_words
from paretoscope.engine.copies import fork
from paretoscope.problems import InputError, Problem


class Compare(PlayingTab):
    name = "compare"

    def __init__(self, session: Visit) -> None:
        super().__init__(session)
        self._view: RaceView | None = None
        self._deadline = 0.0
        self._edited = ""  # the configuration whose fields show the errors
        self._exported = 0

    @property
    def view(self) -> RaceView:
        if self._view is None:
            self.open({})
        assert self._view is not None
        return self._view

    @property
    def race(self) -> Race:
        return self.view.race

    def open(self, query: Mapping[str, str]) -> None:
        if self._view is None or query:
            try:
                self.start(read_race(query, self.session.offer.problems, self.session.notice))
            except InputError as error:
                self.session.notice(str(error))
                self.start(read_race({}, {}, self.session.notice))
            except Abandoned:
                if self._view is None:  # or the next frame would begin the same slow start again
                    self.start(read_race({}, {}, self.session.notice))
                raise

    def start(self, setups: Sequence[Setup]) -> None:
        """Every change starts all runs again, so that the race stays fair. If one cannot start, the old race stays."""
        race = Race(setups, self.session.progress)
        with undoable(self):
            self._show(race)

    def _show(self, race: Race) -> None:
        before = self._view
        if before is None or before.race.pace != race.pace:
            self.set_pace(race.pace)
        self._view = RaceView(race, before)
        self.session.refresh()

    def query(self) -> dict[str, str]:
        return race_query(self.race.setups)

    def advance(self) -> bool:
        self.race.step(self._deadline)
        return bool(self.race.running)

    @property
    def busy(self) -> bool:
        return self._view is not None and (self.playing or self._view.race.behind or self._view.behind)

    def work(self, seconds: float) -> bool:
        self._deadline = time.perf_counter() + seconds
        if self.race.behind:
            try:
                self.race.catch_up(self._deadline)
            except BaseException:
                self.race.halt()  # or a step that fails would be tried for ever
                raise
            return True
        return super().work(seconds) or self.view.behind

    @action()
    def seek(self, value: str) -> None:
        self._travel(self.race.seeking(int(value)))

    @action()
    def back(self) -> None:
        self._travel(self.race.seeking(self.race.level_before))

    def _travel(self, slices: Iterator[int]) -> None:
        self.playing = False
        self.view.epoch += 1
        try:
            self.session.in_turns("Replaying the race…" for _ in slices)
        except BaseException:
            self.race.halt()
            raise

    @property
    def has_opened(self) -> bool:
        return self._view is not None

    def keep(self, whole: bool) -> Kept:
        if not self.has_opened:
            return {}
        race, view = self.race, self.view
        seen = {"parallel": view.in_parallel, "layers": dict(view.switched), "selection": view.selection.tolist()}
        kept = {"speed": self.notch, "view": kept_look(view.look) | seen}
        if whole:
            twin = race.copy(fork)
            return kept | {"race": twin, "lanes": twin.lanes, "owner": self.session.key}  # the lanes, to be weighed
        return kept | {"link": self.query(), "level": race.level, "furthest": race.furthest}

    def restore(self, kept: Kept) -> None:
        self.playing, before, seen = False, self._view, kept["view"]
        if isinstance(race := kept.get("race"), Race):
            self._show(race.copy(lambda run: own_copy(run, kept, self.session)))
        else:
            self.open(kept["link"])
            self._travel(self.race.replaying(int(kept["furthest"])))
            self._travel(self.race.seeking(int(kept["level"])))
        self.speed(kept["speed"])
        if before is None or before.race.problem is not self.race.problem:  # or Undo leaves the view as it is now
            restore_look(self.view.look, self.race.problem, seen)
            self.view.in_parallel = bool(seen["parallel"])
            for layer in LAYERS.keys() & seen["layers"].keys():
                self.view.switch(layer, bool(seen["layers"][layer]))
        for board in self.view.boards:
            board.keep_up()
        self.select(seen["selection"])

    # What all configurations share

    def _start_all(self, **common: Any) -> None:
        self.start([replace(setup, **common) for setup in self.race.setups])

    def _start_on(self, problem: Problem) -> None:
        self.start([setup.on(problem, self.session.notice) for setup in self.race.setups])

    @action("replace")
    def reset(self) -> None:
        self.playing = False
        self._start_all()

    @action("replace")
    def problem(self, name: str, value: str) -> None:
        if value != OWN_FORMULA:
            self._start_on(self.session.offer.problems.get(value) or built_in(value))

    @action("replace")
    def size(self, name: str, value: str) -> None:
        self._start_on(resized(self.race.problem, name, value))

    @action("replace")
    def seed(self, name: str = "seed", value: str | None = None) -> None:
        self._start_all(seed=secrets.randbelow(10_000) if value is None else read_seed(value))

    @action("replace")
    def reference(self, name: str, value: str) -> None:
        self._start_all(reference=read_reference(value, self.race.problem))

    # One configuration, named by its letter

    def _place(self, lane: str) -> int:
        self._edited = lane
        if lane not in list(LETTERS[: len(self.race.lanes)]):
            raise InputError("That configuration is no longer in the race.")
        return LETTERS.index(lane)

    def _put(self, place: int, setup: Setup) -> None:
        setups = self.race.setups
        setups[place] = setup
        self.start(setups)

    def _change(self, place: int, name: str, value: Any) -> None:
        setup = self.race.setups[place]
        self._put(place, replace(setup, settings={**setup.settings, name: value}))

    @action("replace")
    def algorithm(self, name: str, lane: str, value: str) -> None:
        place = self._place(lane)
        self._put(place, self.race.setups[place].with_algorithm(value))

    @action("replace")
    def set(self, name: str, lane: str, value: Any) -> None:
        place, text = self._place(lane), value if isinstance(value, str) else json.dumps(value)
        self._change(place, name, from_text(self.race.setups[place].kind, name, text))

    @action("replace")
    def tick(self, name: str, lane: str, variable: str, value: bool) -> None:
        run = self.race.lanes[place := self._place(lane)].run
        self._change(place, name, ticked(run.problem, name, run.settings[name], variable, value))

    @action("replace")
    def gaussian(self, name: str, lane: str, number: str, entry: str, value: str = "") -> None:
        run = self.race.lanes[place := self._place(lane)].run
        self._change(place, name, edited_gaussians(run.settings[name], run.problem.n_obj, number, entry, value))

    @action("replace")
    def add(self) -> None:
        if len(self.race.lanes) < len(LETTERS):
            self.start(with_rival(self.race.setups))

    @action("replace")
    def remove(self, lane: str) -> None:
        setups = self.race.setups
        del setups[self._place(lane)]
        if len(setups) >= FEWEST:
            self.start(setups)

    # To and from Explore

    @action("replace")
    def take(self) -> None:
        """Explore's set-up joins a race on its problem, or else starts a new one against a rival."""
        sent = self.session.get(Explore).setup
        present = self.race.setups if self._view and self.race.problem is sent.problem else []
        setups = [replace(sent, algorithm=each.algorithm, settings=each.settings) for each in present]
        if not any((each.algorithm, each.settings) == (sent.algorithm, sent.settings) for each in setups):
            if len(setups) == len(LETTERS):
                self.session.notice(f"The race was full, so this replaces {setups.pop().kind.title} as D.")
            setups.append(sent)
        self.playing = False
        self.start(setups if len(setups) >= FEWEST else with_rival(setups))
        self.session.show_tab(self.name)

    @action("replace")
    def explore(self, lane: str) -> None:
        setup, explore = self.race.setups[self._place(lane)], self.session.get(Explore)
        estimated = setup.problem.reference is None
        explore.start_paused(replace(setup, reference=self.race.reference) if estimated else setup)
        self.session.show_tab(explore.name)

    # Showing

    @action()
    def axis(self, name: str, value: str) -> None:
        view = self.view
        if name.startswith("objectives"):
            view.in_parallel = value == "parallel"
        if value != "parallel":
            view.look.pick_axis(self.race.problem, name, value)

    @action()
    def measure(self, value: str) -> None:
        self.view.look.measure = str(value)

    @action()
    def layer(self, name: str, value: bool) -> None:
        if name in self.view.layers:
            self.view.switch(name, bool(value))

    @action()
    def landscape(self, value: str) -> None:
        self.view.look.pick_landscape(value)

    @action("look")
    def viewport(self, plot: str, ranges: list[float]) -> None:
        self.view.look.watch(str(plot).partition("-")[0], ranges)

    @action("look")
    def hover(self, row: int | None) -> None:
        self.view.hover(None if row is None else int(row))

    @action("look")
    def select(self, rows: list[int], add: bool = False, iteration: int | None = None) -> None:
        self.view.select(np.array(rows, dtype=int).ravel(), add)

    @action()
    def export(self, name: str, value: str) -> None:
        self._exported = self._place(value)

    @property
    def board(self) -> Board:
        """That of the configuration which is exported where a file holds one run."""
        return self.view.boards[min(self._exported, len(self.race.lanes) - 1)]

    def scenes(self) -> dict[str, Scene]:
        return self.view.scenes(self.playing, self.slow)

    def marks(self) -> dict[str, Any]:
        return self.view.marks()

    def _lanes(self) -> list[dict[str, Any]]:
        return [
            {"letter": letter, "setup": lane.setup, "run": lane.run, "choices": in_words(lane.setup.settings)}
            for letter, lane in zip(LETTERS, self.race.lanes, strict=False)
        ]

    def panels(self) -> dict[str, str]:
        if self._view is None or not self.session.in_front(self):
            return {}
        race, lanes = self.race, self._lanes()
        for lane in lanes:
            fields = setting_fields(lane["setup"].kind, race.problem, lane["run"].settings)
            lane["fields"] = [replace(field, live=False) for field in fields]
            lane["errors"] = self.session.errors if lane["letter"] == self._edited else {}
        sidebar = render(
            "compare/sidebar",
            race=race,
            lanes=lanes,
            problems=problem_menu(race.problem, self.session.offer.problems),
            algorithms=algorithm_menu(race.problem),
            errors=self.session.errors,
            can_add=len(lanes) < len(LETTERS),
            can_remove=len(lanes) > FEWEST,
        )
        view = self.view
        return {
            "compare-sidebar": sidebar,
            "compare-layers": render("compare/layers", view=view, problem=race.problem),
            "compare-plots": render("compare/plots", view=view, lanes=lanes),
            "compare-export": render("compare/export", lanes=lanes, chosen=view.boards.index(self.board)),
        }

    def live_panels(self) -> dict[str, str]:
        return {
            "compare-transport": render("compare/transport", tab=self, speeds=SPEEDS, race=self.race, view=self.view),
            "standings": render("compare/standings", lanes=self._lanes(), columns=self.view.standings()),
        }
