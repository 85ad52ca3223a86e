"""The built-in problems, by name."""

import inspect
from collections.abc import Callable
from dataclasses import replace

from paretoscope.problems import dtlz, engineering, smooth, wfg, zdt
from paretoscope.problems.problem import InputError, Problem, require_count

MAX_VARIABLES = 200
MAX_OBJECTIVES = 15

FAMILIES: dict[str, dict[str, Callable[..., Problem]]] = {
    "Thesis": smooth.THESIS_PROBLEMS,
    "Smooth test functions": smooth.UHV_PROBLEMS | engineering.OTHER_PROBLEMS,
    "ZDT": zdt.PROBLEMS,
    "DTLZ": dtlz.PROBLEMS,
    "WFG": wfg.PROBLEMS,
    "Engineering (RE suite)": engineering.PROBLEMS,
}
_BUILDERS = {name: build for family in FAMILIES.values() for name, build in family.items()}


def problem_names() -> list[str]:
    return list(_BUILDERS)


def scalable_sizes(name: str) -> list[str]:
    """Which of n_var and n_obj can be chosen for this problem."""
    return [size for size in ("n_var", "n_obj") if size in inspect.signature(_BUILDERS[name]).parameters]


def get_problem(name: str, *, n_var: int | None = None, n_obj: int | None = None) -> Problem:
    """A built-in problem, with n_var variables and n_obj objectives where it scales."""
    if name not in _BUILDERS:
        raise InputError(f"There is no problem {name!r}. Choose from: {', '.join(_BUILDERS)}.")
    asked = {size: value for size, value in (("n_var", n_var), ("n_obj", n_obj)) if value is not None}
    for size, value in asked.items():
        require_count(size, value, 2, MAX_VARIABLES if size == "n_var" else MAX_OBJECTIVES)
    sizes = {size: int(value) for size, value in asked.items() if size in scalable_sizes(name)}
    problem = _BUILDERS[name](**sizes)
    for size, value in asked.items():
        if getattr(problem, size) != value:
            raise InputError(f"{name} always has {size} = {getattr(problem, size)}, not {value}.")
    return replace(problem, recipe={"name": name, **sizes})
