"""Problems from Python functions, from pymoo, and from files."""

import importlib.util
import inspect
import math
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from paretoscope.problems.catalogue import get_problem
from paretoscope.problems.formula import parse_problem
from paretoscope.problems.problem import Array, InputError, Objective, Problem, Variable, numbered_objectives

EQUALITY_TOLERANCE = 1e-4  # pymoo's own

Bounds = Sequence[float]


@dataclass(frozen=True)
class _UserFunction:
    """A class rather than a closure, so that a process pool can pickle it."""

    function: Callable[[Array], Any]
    width: int
    batch: bool

    def __call__(self, X: Array) -> Array:
        if self.batch:
            return self._result(X, (len(X), self.width))
        return np.array([self._result(x, (self.width,)) for x in X]).reshape(len(X), self.width)

    def _result(self, points: Array, shape: tuple[int, ...]) -> Array:
        result = self.function(points.copy())
        try:
            values = np.array(result)
        except ValueError:
            values = np.array(None)
        if values.dtype.kind == "c":  # such as the root of a negative number
            values = np.where(values.imag == 0, values.real, np.nan)
        if values.shape == shape and values.dtype.kind in "biufO":
            return values.astype(float)
        if isinstance(result, float) and not math.isfinite(result):
            return np.full(shape, np.nan)
        found = f"shape {values.shape}" if values.dtype.kind in "biuf" else f"{result!r:.60}"
        raise InputError(
            f"The function must return numbers of shape {shape}, the objectives and then the constraints "
            f"of {'each point in a row' if self.batch else 'its point'}, but it returned {found}."
        )


def _names(given: int | Iterable[str], prefix: str) -> list[str]:
    if isinstance(given, int | np.integer):
        return [f"{prefix}{i + 1}" for i in range(given)]
    return [given] if isinstance(given, str) else [str(name) for name in given]


def _among(option: str, given: Iterable[str], names: Sequence[str]) -> list[str]:
    chosen = [given] if isinstance(given, str) else list(given)
    for name in chosen:
        if name not in names:
            raise InputError(f"{option} names {name!r}, which is not one of: {', '.join(names)}.")
    return chosen


def _range(name: str, bounds: Bounds) -> tuple[float, float]:
    try:
        lower, upper = bounds
        return float(lower), float(upper)
    except (TypeError, ValueError):
        raise InputError(f"The bounds of {name} must be a pair (lower, upper), not {bounds!r}.") from None


def from_function(
    function: Callable[[Array], Any],
    bounds: Mapping[str, Bounds] | Sequence[Bounds],
    objectives: int | Sequence[str] = 2,
    *,
    maximize: Iterable[str] = (),
    integer: Iterable[str] = (),
    constraints: int | Sequence[str] = 0,
    units: Mapping[str, str] | None = None,
    batch: bool = False,
    costly: bool | None = None,
    reference: Sequence[float] | None = None,
    name: str | None = None,
) -> Problem:
    """A problem from a function that returns the objectives, then the constraints (met where <= 0).

    >>> from_function(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), {"x": (-5, 5)}, ["near 0", "near 2"])

    The function takes one point, or with `batch` an array (k, n_var) for which it returns k rows.
    `objectives` and `constraints` are names or a count. A `costly` function is called for one point at a
    time and never just for a picture; a function of one point is taken to be costly unless told otherwise.
    """
    ranges = bounds if isinstance(bounds, Mapping) else dict(zip(_names(len(bounds), "x"), bounds, strict=True))
    inputs, goals, limits = _names(ranges, "x"), _names(objectives, "f"), _names(constraints, "g")
    if len({*inputs, *goals}) < len(inputs) + len(goals):
        raise InputError("Every variable and objective needs a name of its own.")
    whole, larger, units = _among("integer", integer, inputs), _among("maximize", maximize, goals), units or {}
    _among("units", units, inputs + goals)
    if reference is not None and (np.shape(reference) != (len(goals),) or not np.isfinite(reference).all()):
        raise InputError(f"reference must be {len(goals)} finite numbers.")
    own_name = getattr(function, "__name__", "")
    name = name or (own_name if own_name.isidentifier() else "function")
    return Problem(
        name,
        tuple(
            Variable(x, *_range(x, pair), units.get(x, ""), integer=x in whole)
            for x, pair in zip(inputs, ranges.values(), strict=True)
        ),
        tuple(Objective(f, units.get(f, ""), f in larger) for f in goals),
        _UserFunction(function, len(goals) + len(limits), batch),
        constraints=tuple(limits),
        costly=not batch if costly is None else costly,
        title=name,
        description=(inspect.getdoc(function) or "").partition("\n")[0] if inspect.isfunction(function) else "",
        reference=None if reference is None else tuple(map(float, reference)),
    )


def _pymoo_base() -> Any:
    """pymoo's Problem class, without importing pymoo for those who do not use it."""
    return getattr(sys.modules.get("pymoo.core.problem"), "Problem", ())


@dataclass(frozen=True)
class _PymooFunction:
    problem: Any

    def __call__(self, X: Array) -> Array:
        problem = self.problem
        if getattr(problem, "vars", None):
            X = np.array(
                [
                    {name: _mixed_value(v, x) for (name, v), x in zip(problem.vars.items(), row, strict=True)}
                    for row in X
                ]
            )
        else:
            X = X.astype(_pymoo_type(problem.vtype))
        F, G, H = problem.evaluate(X, return_values_of=["F", "G", "H"])
        return np.hstack([F, G, np.abs(H) - EQUALITY_TOLERANCE])


def _pymoo_type(vtype: Any) -> type:
    return {"b": bool, "i": int, "u": int}.get(np.dtype(vtype).kind, float)


def _mixed_value(variable: Any, x: float) -> Any:
    return variable.options[int(x)] if hasattr(variable, "options") else _pymoo_type(variable.vtype)(x)


def _pymoo_variable(name: str, vtype: Any, bounds: Any) -> Variable:
    kind = _pymoo_type(vtype)
    if kind is bool:
        return Variable(name, 0, 1, integer=True)
    if bounds is None or any(bound is None for bound in bounds):
        raise InputError(f"The pymoo problem gives no bounds for {name}; set its xl and xu.")
    return Variable(name, *_range(name, bounds), integer=kind is int)


def _pymoo_variables(problem: Any) -> Iterator[Variable]:
    if getattr(problem, "vars", None):
        for name, variable in problem.vars.items():
            if hasattr(variable, "options"):
                meaning = "the position among " + ", ".join(map(str, variable.options))
                yield Variable(name, 0, len(variable.options) - 1, meaning=meaning, integer=True)
            else:
                yield _pymoo_variable(name, variable.vtype, getattr(variable, "bounds", None))
    else:
        lower, upper = (np.broadcast_to(bound, max(problem.n_var, 0)) for bound in (problem.xl, problem.xu))
        for i, bounds in enumerate(zip(lower, upper, strict=True)):
            yield _pymoo_variable(f"x{i + 1}", problem.vtype, bounds)


def from_pymoo(problem: Any, *, name: str | None = None, costly: bool | None = None) -> Problem:
    """A pymoo problem, with its constraints and its integer, binary or mixed variables.

    An elementwise problem is taken to be `costly` unless told otherwise.
    """
    if not isinstance(problem, _pymoo_base()):
        raise InputError(
            f"Expected a problem from get_problem, parse_problem, from_function or pymoo, not {problem!r:.60}."
        )
    return Problem(
        name or problem.name().lower(),
        tuple(_pymoo_variables(problem)),
        numbered_objectives(problem.n_obj),
        _PymooFunction(problem),
        constraints=(*_names(problem.n_ieq_constr, "g"), *_names(problem.n_eq_constr, "h")),
        costly=bool(problem.elementwise) if costly is None else costly,
        title=name or problem.name(),
    )


def as_problem(problem: Any) -> Problem:
    return problem if isinstance(problem, Problem) else from_pymoo(problem)


def from_recipe(recipe: Mapping[str, Any]) -> Problem:
    """The problem that `Problem.recipe` describes. A recipe holds no code, so it may come from anywhere."""
    if isinstance(recipe, Mapping):
        if recipe.keys() == {"text"} and isinstance(recipe["text"], str):
            return parse_problem(recipe["text"])
        if isinstance(recipe.get("name"), str) and recipe.keys() <= {"name", "n_var", "n_obj"}:
            return get_problem(**recipe)
    raise InputError("This describes neither a built-in problem nor a formula problem.")


def _import(path: Path) -> ModuleType:
    """Import a file under its own name, with its folder on the path, as workers of a process pool must."""
    name = path.stem
    taken = sys.modules.get(name)
    if not name.isidentifier() or (taken and getattr(taken, "__file__", None) != str(path)):
        name = f"_problems_{abs(hash(path))}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _gather(module: ModuleType) -> Iterator[tuple[str, Any]]:
    """A module's problems by variable name, with those in its lists and dicts and its unused pymoo classes."""
    base, found = _pymoo_base(), {}
    public = {name: value for name, value in vars(module).items() if not name.startswith("_")}
    for name, value in public.items():
        members = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
        for member in members:
            if isinstance(member, (Problem, base)) and id(member) not in found:
                found[id(member)] = member
                yield name, member
    for name, value in public.items():
        own = isinstance(value, type) and value.__module__ == module.__name__ and issubclass(value, base)
        if own and not value.__subclasses__() and not any(isinstance(member, value) for member in found.values()):
            try:
                inspect.signature(value).bind()
            except TypeError:
                continue
            yield name, value()


def load_problems(path: str | PathLike[str]) -> dict[str, Problem]:
    """The problems in a file, by name. A .py file is run, so its path must never come from a browser."""
    file = Path(path)
    if file.suffix.lower() != ".py":
        problem = parse_problem(file)
        return {problem.name: problem}
    if not file.is_file():
        raise InputError(f"There is no file {file}.")
    problems: dict[str, Problem] = {}
    try:
        for variable, found in _gather(_import(file.resolve())):
            problem = as_problem(found)
            own = [] if problem.name in ("function", "formula") else [problem.name]
            candidates = [*own, variable, f"{variable}-{len(problems) + 1}"]
            name = next(candidate for candidate in candidates if candidate not in problems)
            title = name if problem.title.lower() == problem.name.lower() != name else problem.title
            problems[name] = replace(problem, name=name, title=title)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(file.resolve())]
        reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{file.name}{lines[-1] if lines else ''}: {reason}") from error
    if not problems:
        raise InputError(f"{file.name} defines no problem; assign one, as in: problem = from_function(...).")
    return problems
