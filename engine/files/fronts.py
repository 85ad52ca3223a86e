"""Fronts from other tools: which columns of a table are what, and the points that they give."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from paretoscope.engine import indicators
from paretoscope.engine.evaluator import objectives_at
from paretoscope.engine.files.numerals import Mark
from paretoscope.engine.files.tables import Table, note_on, read_table
from paretoscope.problems.problem import Array, InputError, Problem, frozen

__all__ = ["Front", "Roles", "Table", "guess_roles", "read_files", "read_table", "to_front"]

_OBJECTIVE = re.compile(r"(?:f|y|obj|objective|values?)(\d{1,6})")
_VARIABLE = re.compile(r"(?:x|var|variable)(\d{1,6})")
_VIOLATION = ("violation", "cv", "constraintviolation")
_BOOKKEEPING = ("number", "no", "id", "index", "row", "trial", "run", "seed", "set", "iteration", "rank", *_VIOLATION)
CHECKED_ROWS = 20


@dataclass(frozen=True)
class Roles:
    """The column, from 0, of each objective and variable of the problem. None where there is none."""

    objectives: tuple[int | None, ...]
    variables: tuple[int | None, ...] = ()
    violation: int | None = None  # rows in which it is above 0 are infeasible
    negated: bool = False  # maximised objectives have their sign flipped, as in tools that only minimise


@dataclass(frozen=True, eq=False)
class Front:
    """Points in the user's units and signs."""

    name: str
    problem: Problem
    F: Array
    X: Array | None
    sets: Array  # the set that each point belongs to, from 0
    notes: tuple[str, ...]

    def hypervolume(self, reference: ArrayLike, of_set: int | None = None) -> float:
        """Of one set, or of all points together."""
        F, signs = self.F if of_set is None else self.F[self.sets == of_set], self.problem.signs
        return indicators.hypervolume(F * signs, np.asarray(reference) * signs)


def read_files(files: Mapping[str, bytes], *, decimal: Mark | None = None) -> Table:
    """One table from the contents, by name, of one file or of jMetal's FUN and VAR pair."""
    if len(files) == 1:
        ((name, data),) = files.items()
        return read_table(data, name, decimal=decimal)
    pair = [name for part in ("FUN", "VAR") for name in files if re.search(rf"(?<![A-Z]){part}(?![A-Z])", name.upper())]
    if len(files) != 2 or sorted(pair) != sorted(files):
        raise InputError("Choose one file, or two with FUN and VAR in their names.")
    fun, var = (read_table(files[name], name, decimal=decimal) for name in pair)
    if len(fun.rows) != len(var.rows):
        raise InputError(
            f"{fun.name} has {len(fun.rows)} rows and {var.name} has {len(var.rows)}, so they are no pair."
        )
    if not np.array_equal(np.diff(fun.lines), np.diff(var.lines)) and fun.notes and var.notes:
        raise InputError(
            f"Different lines of {fun.name} and {var.name} are unreadable, so their rows cannot be paired."
        )
    parts = (fun, "f"), (var, "x")
    return replace(
        fun,
        name=f"{fun.name} and {var.name}",
        header=tuple(name or f"{prefix}{i + 1}" for table, prefix in parts for i, name in enumerate(table.header)),
        rows=tuple(a + b for a, b in zip(fun.rows, var.rows, strict=True)),
        values=frozen(np.hstack([fun.values, var.values])),
        notes=tuple(f"{table.name}: {note}" for table in (fun, var) for note in table.notes),
    )


def _bare(name: str) -> str:
    """A column's name without its unit, Optuna's prefix, or the apostrophe that guards it in a spreadsheet."""
    return re.sub(r"(?i)^'|^params[_ ]|^values[_ ](?=\D)|\s*[\[(][^\[(]*[\])]$", "", name.strip())


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", _bare(name)).casefold()


def _by_name(table: Table, names: Sequence[str], numbered: re.Pattern[str]) -> list[int]:
    """The columns with these names, or else as many that are numbered like f1, f2; nothing if some are missing."""
    for form in (_bare, _key):
        header = [form(name) for name in table.header]
        wanted = [form(name) for name in names]
        if len(set(wanted)) == len(wanted) and all(name and header.count(name) == 1 for name in wanted):
            return [header.index(name) for name in wanted]
    found = sorted((int(match[1]), i) for i, name in enumerate(header) if (match := numbered.fullmatch(name)))
    return [column for _, column in found] if len(found) == len(dict(found)) == len(names) else []


def _agrees(problem: Problem, X: Array, F: Array) -> bool:
    """Whether X lies in the box and, if that is cheap to find out, gives about F."""
    rows = np.flatnonzero(np.isfinite(X).all(axis=1) & np.isfinite(F).all(axis=1))[:CHECKED_ROWS]
    X, F = X[rows], F[rows]
    if not len(rows) or _outside(problem, X).any():
        return False
    if problem.costly:
        return True
    return bool((np.abs(objectives_at(problem, X) - F) <= 0.02 * np.abs(F).max(axis=0)).all())


def _outside(problem: Problem, X: Array) -> Array:
    margin = 1e-3 * (problem.upper - problem.lower) + 1e-9 * np.abs(problem.upper)  # for rounded values
    return np.asarray(((problem.lower - margin > X) | (problem.upper + margin < X)).any(axis=1))


def guess_roles(table: Table, problem: Problem) -> Roles:
    """By name where the names say, and by position where only one order fits. What stays open is None."""
    n_var, n_obj, values = problem.n_var, problem.n_obj, table.values
    objectives = _by_name(table, [objective.name for objective in problem.objectives], _OBJECTIVE)
    variables = _by_name(table, [variable.name for variable in problem.variables], _VARIABLE)
    keys = [_key(name) for name in table.header]
    counter = not keys[0] and any(keys) and (np.diff(values[:, 0]) % 1 == 0).all()
    spare = [
        column
        for column, key in enumerate(keys)
        if column not in objectives + variables and key not in _BOOKKEEPING and np.isfinite(values[:, column]).any()
    ][int(counter) :]
    if not objectives and len(spare) == n_obj:
        objectives = spare
    elif not variables and len(spare) == (n_var if objectives else n_var + n_obj):
        orders = (
            [(spare, objectives)] if objectives else [(spare[:n_var], spare[n_var:]), (spare[n_obj:], spare[:n_obj])]
        )
        fitting = [(x, f) for x, f in orders if _agrees(problem, values[:, x], values[:, f])]
        if len(fitting) == 1:
            variables, objectives = fitting[0]
    if set(variables) & set(objectives):
        variables = []
    taken = objectives + variables
    violation = next((column for column, key in enumerate(keys) if key in _VIOLATION and column not in taken), None)
    return Roles(tuple(objectives) or (None,) * n_obj, tuple(variables) or (None,) * n_var, violation)


def _columns(table: Table, given: Sequence[int | None], names: Sequence[str]) -> list[int]:
    if len(given) != len(names):
        raise InputError(f"Give one column for each of {', '.join(names)}.")
    columns = []
    for name, column in zip(names, given, strict=True):
        if column is None or column not in range(len(table.header)):
            raise InputError(f"Say which of the {len(table.header)} columns of {table.name} holds {name}.")
        columns.append(column)
    return columns


def to_front(table: Table, roles: Roles, problem: Problem) -> Front:
    """The feasible rows that have a number in every column that is used. The notes name the others."""
    objectives = _columns(table, roles.objectives, [objective.name for objective in problem.objectives])
    has_variables = any(column is not None for column in roles.variables)
    variables = _columns(table, roles.variables, [v.name for v in problem.variables]) if has_variables else []
    if len({*objectives, *variables}) < len(objectives + variables):
        raise InputError("A column can be used for only one objective or variable.")
    notes, kept = list(table.notes), np.ones(len(table.rows), dtype=bool)

    def drop(rows: Array, reason: str) -> None:
        notes.extend(note_on(table.lines[rows & kept], reason))
        kept[rows] = False

    for column in objectives + variables:
        drop(~np.isfinite(table.values[:, column]), f"{table.labels[column]} is not a finite number")
    F, X = table.values[:, objectives] * (problem.signs if roles.negated else 1), table.values[:, variables]
    if roles.violation is not None:
        drop(table.values[:, _columns(table, [roles.violation], ["the violation"])[0]] > 0, "marked as infeasible")
    if variables:
        drop(_outside(problem, X), "a variable is out of bounds")
    if not kept.any():
        raise InputError(f"No row of {table.name} can be used. {notes[-1]}")
    if variables and not _agrees(problem, X[kept], F[kept]):
        notes.append("At the file's variables, this problem gives other objectives than the file does.")
    points = frozen(X[kept].clip(problem.lower, problem.upper)) if variables else None
    return Front(table.name, problem, frozen(F[kept]), points, frozen(table.sets[kept], int), tuple(notes))
