"""A study of the visitor's own, as the Benchmark tab's fields describe it. It is run by way of a study file's text."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from paretoscope.app.setup import SIZES, Setup
from paretoscope.engine.registry import get_algorithm
from paretoscope.engine.settings import to_text
from paretoscope.engine.studies.toml_reader import MAX_LABEL
from paretoscope.problems import InputError, Problem

Entry = dict[str, Any]  # one of the `problems` or `algorithms` of a study file


def _toml(value: Any) -> str:
    if isinstance(value, dict) and value.keys() == {"name"}:
        return _toml(value["name"])
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    # JSON's numbers, strings and lists are TOML's too, but for the one control character that JSON leaves as it is.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def method_entry(algorithm: str, settings: Mapping[str, Any] | None = None) -> Entry:
    choices = [f"{name} = {to_text(value)}" for name, value in (settings or {}).items()]
    label = ", ".join([get_algorithm(algorithm).title, *choices])
    return {"name": algorithm, "label": label[:MAX_LABEL], **(settings or {})}


def problem_entry(problem: Problem, own: Mapping[str, Problem]) -> Entry:
    if name := next((name for name, mine in own.items() if mine is problem), None):
        return {"name": name}
    if "text" in problem.recipe:
        return {"label": problem.title[:MAX_LABEL], "text": problem.recipe["text"]}
    if "name" not in problem.recipe:
        raise InputError("A study cannot use this problem, as its workers have no way to build it.")
    return dict(problem.recipe)


def entry_label(entry: Entry) -> str:
    sizes = [f"{size}={entry[size]}" for size in SIZES if size in entry]
    return entry.get("label") or " ".join([entry["name"], *sizes])


@dataclass(frozen=True)
class StudyForm:
    problems: Sequence[Entry] = field(default_factory=lambda: [{"name": "zdt1"}, {"name": "zdt3"}])
    algorithms: Sequence[Entry] = field(default_factory=lambda: [*map(method_entry, ("nsga2", "moead", "mocops"))])
    seeds: int = 10
    max_evaluations: int = 10_000
    target: float | None = None
    statistic: str = "mean"

    def of_race(self, setups: Sequence[Setup], own: Mapping[str, Problem], evaluations: int) -> "StudyForm":
        reference = setups[0].reference
        problem = problem_entry(setups[0].problem, own) | ({"reference": list(reference)} if reference else {})
        methods = [method_entry(setup.algorithm, setup.settings) for setup in setups]
        distinct = list({method["label"]: method for method in methods}.values())
        return replace(self, problems=[problem], algorithms=distinct, max_evaluations=evaluations, target=None)

    @property
    def text(self) -> str:
        measures = ["hypervolume", *["evaluations_to_target"] * (self.target is not None), "igd_plus", "smoothness"]
        values = {key: getattr(self, key) for key in ("seeds", "max_evaluations", "target", "statistic")}
        lines = [
            f"{key} = {_toml(value)}" for key, value in (values | {"measures": measures}).items() if value is not None
        ]
        for key in ("problems", "algorithms"):
            lines += [f"{key} = [", *(f"  {_toml(entry)}," for entry in getattr(self, key)), "]"]
        return "\n".join(lines) + "\n"
