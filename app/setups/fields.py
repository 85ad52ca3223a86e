"""What the templates need to draw the choice of problem and algorithm, and an algorithm's settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import param

from paretoscope.app.setups.setup import SIZES, built_in
from paretoscope.engine.algorithms.base import Algorithm
from paretoscope.engine.algorithms.registry import known_algorithms
from paretoscope.engine.algorithms.settings import configure, settings_of
from paretoscope.problems.catalogue import FAMILIES, scalable_sizes
from paretoscope.problems.problem import Problem

OWN_FORMULA = "own formula"


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    help: str
    value: Any
    control: str  # the macro in controls.html that draws it
    live: bool
    advanced: bool
    details: dict[str, Any] = field(default_factory=dict)


@cache
def _built_in_menu() -> dict[str, dict[str, str]]:
    return {family: {name: built_in(name).title for name in names} for family, names in FAMILIES.items()}


def problem_menu(problem: Problem, own: Mapping[str, Problem]) -> dict[str, Any]:
    """Titles by name in groups, the name that is chosen, and the sizes that can be set."""
    yours = {name: mine.title or name for name, mine in own.items()}
    chosen = next((name for name, mine in own.items() if mine is problem), None) or problem.recipe.get("name")
    if chosen is None:
        chosen, yours[OWN_FORMULA] = OWN_FORMULA, problem.title or problem.name
    scalable = scalable_sizes(problem.recipe["name"]) if "name" in problem.recipe else []
    sizes = {size: getattr(problem, size) for size in SIZES if size in scalable}
    return {"groups": ({"Yours": yours} if yours else {}) | _built_in_menu(), "chosen": chosen, "sizes": sizes}


def algorithm_menu(problem: Problem) -> list[tuple[str, str, str | None]]:
    """Name, title, and the reason why it cannot run on this problem."""
    return [(name, kind.title, kind.refusal(problem)) for name, kind in known_algorithms().items()]


def _control(kind: type[Algorithm[Any]], name: str, setting: Any, problem: Problem) -> tuple[str, dict[str, Any]]:
    if isinstance(setting, param.Selector):
        return "choice", {"options": {str(value): label for label, value in setting.get_range().items()}}
    if isinstance(setting, param.Boolean):
        return "switch", {}
    if isinstance(setting, param.Number) and None not in setting.get_soft_bounds():
        low, high = setting.get_soft_bounds()
        return "slider", {"low": low, "high": high, "whole": isinstance(setting, param.Integer)}
    if isinstance(setting, param.String):
        return "passage", {}
    if name in getattr(kind, "variable_lists", ()):
        return "variables", {"names": [variable.name for variable in problem.variables]}
    return ("gaussians", {}) if name == "preferences" else ("text", {})


def setting_fields(kind: type[Algorithm[Any]], problem: Problem, values: Mapping[str, Any]) -> list[Field]:
    algorithm = configure(kind, problem, values)
    fields = []
    for name, setting in settings_of(kind).items():
        if algorithm.uses(name):
            control, details = _control(kind, name, setting, problem)
            if name == "preferences" and algorithm.preferences:
                details["caveat"] = algorithm.steering_caveat(problem)
            live, advanced = name not in kind.restarts, name in kind.advanced
            value = getattr(algorithm, name)
            fields.append(Field(name, setting.label, setting.doc or "", value, control, live, advanced, details))
    return fields
