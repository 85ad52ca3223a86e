"""The Benchmark tab: a study runs in worker processes, and its table and plots fill in."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from paretoscope.app.controller import Tab, action
from paretoscope.app.drawing import Scene
from paretoscope.app.fragments import render
from paretoscope.app.setup import BROWSER_PARAMETERS, Setup, built_in, whole_number
from paretoscope.app.study_form import StudyForm, entry_label, method_entry
from paretoscope.app.tabs.compare import Compare
from paretoscope.app.tabs.explore import Explore
from paretoscope.app.tabs.fields import problem_menu
from paretoscope.app.views.distributions import (
    LEVELS,
    Group,
    attainment_scene,
    band_scene,
    box_scene,
    group_of,
    measured,
)
from paretoscope.app.views.results import results_table
from paretoscope.app.workbench import LIMITS, POOL, Workbench, preset_part
from paretoscope.engine.registry import ALGORITHMS
from paretoscope.engine.studies import Execution, Sheet, Study, exports, get_preset, parse_study, preset_names
from paretoscope.engine.studies.jobs import build_problem
from paretoscope.engine.studies.result import Result
from paretoscope.engine.studies.toml_reader import Mistake
from paretoscope.problems import InputError

if TYPE_CHECKING:
    from paretoscope.app.session import Session

FORM, FILE = "own", "file"  # the sources of a study besides the presets
REFRESH_SECONDS = 0.5
DRAWING_SHARE = 0.1  # of the time, at most, goes to the statistics of a study under way
EXPORTS = {
    "tables.csv": "CSV of the tables",
    "runs.csv": "CSV of the runs",
    "tables.md": "Markdown",
    "tables.tex": "LaTeX",
}


@cache
def _presets() -> dict[str, tuple[str, dict[str, str]]]:
    """Each one's title, and those of its tables."""
    studies = {name: get_preset(name) for name in preset_names()}
    return {name: (study.title, {each.name: each.title for each in study.tables}) for name, study in studies.items()}


class Benchmark(Tab):
    name = "benchmark"

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self.source, self.form = "thesis", StudyForm()
        self.text = self.draft = ""  # the study file that was accepted last, and the one that was typed last
        self.mistake = ""  # in the draft
        self._bench = Workbench(preset_part(self.source))
        self.table = self.execution.study.tables[0].name
        self._cell: int | None = None  # the one that was clicked
        self._level = "Median"
        self._version = 0
        self._due = 0.0
        self._running = False  # as the page shows it
        self._drawn_for: tuple[Any, ...] = ()
        self._scenes: dict[str, Scene] = {}
        self._panels: dict[str, str] = {}
        self._group: Group | None = None

    @property
    def execution(self) -> Execution:
        return self._bench.execution

    def close(self) -> None:
        self.execution.cancel()

    # Choosing the study

    def _take_up(self, source: str, study: Study, table: str = "") -> None:
        names = [each.name for each in study.tables]
        amended = source == self.source and table in ("", self.table)
        goes_on = amended and self.execution.running
        self._cell = self._cell if amended else None
        self._bench.take_up(study)
        if goes_on:
            self.execution.start()
        self.source, self._version = source, self._version + 1
        self.table = next(name for name in (table, self.table, names[0]) if name in names)

    def _parse(self, text: str) -> Study:
        return parse_study(text, LIMITS, self.session.offer.recipes)

    def _fill(self, form: StudyForm) -> None:
        try:
            study = self._parse(form.text)
        except Mistake as mistake:  # the visitor has no lines to be pointed to
            raise InputError(mistake.reason) from None
        self._take_up(FORM, study)
        self.form = form

    def _file(self, text: str) -> None:
        self._take_up(FILE, self._parse(text))
        self.text, self.draft, self.mistake = text, text, ""

    def _preset(self, name: str, table: str = "", seeds: int | None = None) -> None:
        study = preset_part(name, table, seeds)
        self._take_up(name, study, study.tables[0].name)

    def open(self, query: Mapping[str, str]) -> None:
        asked = {key: text for key, text in query.items() if key not in BROWSER_PARAMETERS}
        if stray := asked.keys() - {"preset", "study", "table", "seeds"}:
            self.session.notice(
                f"In the link: {min(stray)[:40]!r} is ignored. Benchmark reads preset, study, table and seeds."
            )
        try:
            if "study" in asked:
                self._file(asked["study"])
                self.show("table", asked.get("table", self.table))
            elif asked:
                name = asked.get("preset", "thesis")
                self._preset(name)
                seeds = whole_number("Seeds", asked["seeds"]) if "seeds" in asked else None
                self._preset(name, asked.get("table", ""), seeds)
        except InputError as error:
            self.session.notice(f"In the link: {error} The default is used.")

    def query(self) -> dict[str, str]:
        if self.source in (FORM, FILE):
            return {"study": self.form.text if self.source == FORM else self.text, "table": self.table}
        return {"preset": self.source, "table": self.table, "seeds": str(self.execution.study.tables[0].seeds)}

    @action()
    def choose(self, name: str, value: str) -> None:
        if value == FORM:
            self._fill(self.form)
        elif value == FILE and self.text:
            self._take_up(FILE, self._parse(self.text))
        elif value == FILE:
            self.edit()
        else:
            self._preset(value)

    @action()
    def show(self, name: str, value: str) -> None:
        study = self.execution.study
        if self.source in (FORM, FILE) or any(each.name == value for each in study.tables):
            self.table, self._version = study.select(tables=[value]).tables[0].name, self._version + 1
        else:
            self._preset(self.source, value)

    @action()
    def edit(self) -> None:
        self._file(self.form.text)

    @action()
    def write(self, value: str, name: str = "") -> None:
        """A text with a mistake stays in its field, and the study stays as it was."""
        if value != self.draft:
            self.draft = str(value)[: 2 * LIMITS.characters]
            try:
                self._file(self.draft)
            except InputError as error:
                self.mistake = str(error)

    @action()
    def set(self, name: str, value: str) -> None:
        typed = str(value).replace(",", "").strip()
        if name == "seeds" and self.source not in (FORM, FILE):
            self._preset(self.source, self.table, whole_number("Seeds", typed))
        elif name in ("seeds", "max_evaluations"):
            count = whole_number("Seeds" if name == "seeds" else "The budget", typed)
            self._fill(replace(self.form, **{name: count}))  # type: ignore[arg-type]
        elif name == "statistic":
            self._fill(replace(self.form, statistic=typed))
        elif name == "target":
            self._fill(replace(self.form, target=_target(str(value).strip())))

    @action()
    def add(self, name: str, value: str) -> None:
        key = "problems" if name == "problems" else "algorithms"
        entry = {"name": _known(value, self.session)} if key == "problems" else method_entry(value)
        if entry_label(entry) in map(entry_label, getattr(self.form, key)):
            raise InputError(f"{entry_label(entry)} is in the study already.")
        self._fill(replace(self.form, **{key: [*getattr(self.form, key), entry]}))  # type: ignore[arg-type]

    @action()
    def remove(self, name: str, label: str) -> None:
        key = "problems" if name == "problems" else "algorithms"
        entries = [entry for entry in getattr(self.form, key) if entry_label(entry) != label]
        if not entries:
            raise InputError("A study needs at least one: add another first.")
        self._fill(replace(self.form, **{key: entries}))  # type: ignore[arg-type]

    @action()
    def take(self) -> None:
        """Compare's race, to as many evaluations as it has come if that is more than the form's."""
        race = self.session.get(Compare).race
        budget = min(max(self.form.max_evaluations, race.level), LIMITS.evaluations)
        self._fill(self.form.of_race(race.setups, self.session.offer.problems, budget))
        self.session.show_tab(self.name)

    # Running it

    @action()
    def start(self) -> None:
        if self.source == FILE and self.mistake:
            raise InputError(self.mistake)
        self.execution.start()

    @action()
    def cancel(self) -> None:
        self._bench.stop()

    @property
    def busy(self) -> bool:
        return self._running

    def work(self, seconds: float) -> bool:
        if self.execution.running:
            return time.monotonic() >= self._due
        self.session.refresh()
        return True

    # Looking at it

    @action("look")
    def focus(self, cell: int) -> None:
        self._cell = int(cell)

    @action()
    def level(self, value: str) -> None:
        self._level = value if value in LEVELS else self._level

    @action("replace")
    def tap(self, layer: str, index: int) -> None:
        entries = list(self._group.entries.values()) if self._group else []
        runs = {f"runs{k}": measured(entry) for k, entry in enumerate(entries)}.get(layer, [])
        if 0 <= index < len(runs):
            self._explore(runs[index], entries[int(layer.removeprefix("runs"))].cell.setup.settings)

    @action("replace")
    def pick(self, value: str) -> None:
        """Like `tap`, for the keyboard: `value` is the layer and the index."""
        layer, _, index = value.partition(" ")
        self.session.stream.forget_panels()
        self.tap(layer, whole_number("The run", index))

    def _explore(self, result: Result, settings: Mapping[str, Any]) -> None:
        definition, explore = result.definition, self.session.get(Explore)
        problem, reference = build_problem(definition["problem"]), tuple(definition["reference"])
        chosen = {name: definition["settings"][name] for name in settings}
        setup = Setup(
            problem, definition["algorithm"], result.seed, chosen, None if reference == problem.reference else reference
        )
        run = setup.start(self.session.progress)
        run.set(max_evaluations=result.evaluations)
        explore.start(setup, run)
        explore.playing = False
        self.session.show_tab(explore.name)
        self.session.notice(
            f"Seed {result.seed}, from its start. It stops where the study did, at {result.evaluations:,} evaluations."
        )

    @action("look")
    def export(self, file: str) -> None:
        if file in EXPORTS:
            text = exports(self.execution.sheets())[file]
            self.session.download(file, text.encode("utf-8-sig" if file.endswith(".csv") else "utf-8"))
        elif self.source in (FORM, FILE):
            self.session.download("study.toml", self.query()["study"].encode())

    def _draw(self) -> None:
        """The statistics are worked out again only when there are new runs, or something else to see."""
        execution, began = self.execution, time.thread_time()
        self._running = execution.running  # read first, so that the last runs are not missed
        results = execution.results
        state = (self._version, self._cell, self._level, len(results), execution.status.failed)
        if state != self._drawn_for:
            self._drawn_for = state
            sheet = Sheet(next(each for each in execution.study.tables if each.name == self.table), results)
            entries = list(sheet.entries.values())
            chosen = max(entries, key=lambda entry: entry.cell.at or 0)  # the first, at the latest iteration read
            self._group = group = group_of(sheet, chosen if self._cell is None else entries[self._cell % len(entries)])
            key = f"{self._version} {group.title} {list(group.entries)}"
            self._scenes = {
                "boxes": box_scene(group, key, "benchmark.tap"),
                "bands": band_scene(group, key),
                "attainment": attainment_scene(group, key, self._level),
            }
            runs = {name: [run.seed for run in measured(entry)] for name, entry in group.entries.items()}
            self._panels = {
                "results": render("benchmark-results", **results_table(sheet, group)),
                "benchmark-plots": render("benchmark-plots", group=group, runs=runs, levels=LEVELS, level=self._level),
            }
        self._due = time.monotonic() + max(REFRESH_SECONDS, (time.thread_time() - began) / DRAWING_SHARE)

    def scenes(self) -> dict[str, Scene]:
        self._draw()
        return self._scenes

    def live_panels(self) -> dict[str, str]:
        status, exported = self.execution.status, dict(EXPORTS)
        if self.source in (FORM, FILE):
            exported["study.toml"] = "Study file"
        bar = render(
            "benchmark-progress", status=status, running=self._running, error=self.execution.error, exports=exported
        )
        return self._panels | {"benchmark-progress": bar}

    def panels(self) -> dict[str, str]:
        if not self.session.in_front(self):
            return {}
        study = self.execution.study
        problems = {build_problem(cell.setup.definition["problem"]) for cell in study.tables[0].cells}
        refusals = {name: next(filter(None, map(kind.refusal, problems)), None) for name, kind in ALGORITHMS.items()}
        own = {name: self.session.offer.problems[name] for name in self.session.offer.recipes}
        sidebar = render(
            "benchmark-sidebar",
            tab=self,
            presets={name: title for name, (title, _) in _presets().items()},
            tables=_presets()[self.source][1] if self.source in _presets() else {t.name: t.title for t in study.tables},
            seeds=study.tables[0].seeds,
            problems=problem_menu(built_in("zdt1"), own)["groups"],
            algorithms=[(name, kind.title, refusals[name]) for name, kind in ALGORITHMS.items()],
            label=entry_label,
            limits=LIMITS,
            pool=POOL,
            errors=self.session.errors,
        )
        return {"benchmark-sidebar": sidebar}


def _known(name: str, session: "Session") -> str:
    return name if name in session.offer.recipes else built_in(name).recipe["name"]


def _target(text: str) -> float | None:
    try:
        if not text or math.isfinite(float(text)):
            return float(text) if text else None
    except ValueError:
        pass
    raise InputError(f"The target must be a hypervolume, or empty, not {text[:40]!r}.")
