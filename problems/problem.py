"""What is optimised: variables in a box, objectives, and what is known about the answer."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paretoscope.problems.errors import InputError
from paretoscope.problems.naming import by_name

Array = NDArray[Any]
FRONT_POINTS = 1000
MAX_EQUALITY_SHARE = 0.05  # a margin that leaves less of the box than this acts as an equality


def frozen(values: ArrayLike, dtype: type = float) -> Array:
    """A read-only copy."""
    array: Array = np.array(values, dtype=dtype)
    array.setflags(write=False)
    return array


@dataclass(frozen=True)
class Variable:
    name: str
    lower: float
    upper: float
    unit: str = ""
    meaning: str = ""
    integer: bool = False
    choices: tuple[float, ...] = ()  # a listed variable takes the nearest of these
    # What a search spreads evenly: the value, its logarithm, or its place among the choices.
    spacing: Literal["linear", "log", "listed"] = "linear"

    def __post_init__(self) -> None:
        if not math.isfinite(self.upper - self.lower):
            raise InputError(f"The bounds of {self.name} must be finite numbers.")
        if self.lower > self.upper:
            raise InputError(
                f"The lower bound of {self.name} ({self.lower:g}) is above its upper bound ({self.upper:g})."
            )
        if self.integer and math.ceil(self.lower) > self.upper:
            raise InputError(f"No whole number lies between the bounds of {self.name}.")
        if self.spacing == "log" and self.lower <= 0:
            raise InputError(f"On a logarithmic scale, the bounds of {self.name} must be above 0.")

    @property
    def is_warped(self) -> bool:
        """Whether the coordinate that algorithms move differs from the value. Both run from `lower` to `upper`."""
        return self.spacing != "linear" and self.lower < self.upper

    def value_at(self, coordinate: Array) -> Array:
        share = (coordinate - self.lower) / (self.upper - self.lower)
        if self.spacing == "listed":
            return np.interp(share, np.linspace(0, 1, len(self.choices)), self.choices)
        share = share.clip(-1, 2)  # a curve's control points may lie outside
        value = self.lower ** (1 - share) * self.upper**share
        return np.where(np.abs(share - 0.5) <= 0.5, value.clip(self.lower, self.upper), value)

    def coordinate_of(self, value: Array) -> Array:
        if self.spacing == "listed":
            return np.interp(value, self.choices, np.linspace(self.lower, self.upper, len(self.choices)))
        share = np.log(np.maximum(value, np.finfo(float).tiny) / self.lower) / np.log(self.upper / self.lower)
        return np.asarray(self.lower * (1 - share) + self.upper * share)


@dataclass(frozen=True)
class Objective:
    name: str
    unit: str = ""
    maximize: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A multi-objective problem. Everything is in the user's own units and signs.

    `function` maps decoded points (k, n_var) to (k, n_obj + n_constraints): the objectives, then one
    column for each constraint, which is met where it is <= 0. They come from one call because a
    simulator usually yields them together. `jacobian` gives (k, n_obj + n_constraints, n_var).
    """

    name: str
    variables: tuple[Variable, ...]
    objectives: tuple[Objective, ...]
    function: Callable[[Array], Array]
    jacobian: Callable[[Array], Array] | None = None
    constraints: tuple[str, ...] = ()
    # True where evaluating may be slow: it is then done point by point, and never just for a picture.
    costly: bool = False

    title: str = ""
    description: str = ""
    formulas: tuple[str, ...] = ()  # lines of LaTeX
    credit: str = ""
    # What rebuilds it: {"name": ..., and options} for get_problem, {"text": ...} for parse_problem.
    recipe: Mapping[str, Any] = field(default_factory=dict)

    reference: tuple[float, ...] | None = None  # estimated from the first evaluations where unknown
    scale: tuple[float, ...] | None = None  # a typical spread of each objective; likewise estimated
    ideal: tuple[float, ...] | None = None
    nadir: tuple[float, ...] | None = None
    start: tuple[float, float] | None = None  # the range that runs start in, if narrower than the box
    # About k points on the Pareto front, and on the Pareto set.
    front: Callable[[int], Array] | None = None
    efficient_set: Callable[[int], Array] | None = None
    front_is_exact: bool = True  # False for a best-known front
    front_distance: Callable[[Array], Array] | None = None  # for each row of F
    best_hypervolumes: Mapping[int, float] = field(default_factory=dict)  # by set size, at `reference`
    picture: Callable[[Array], str] | None = None  # one design as SVG text
    equalities: tuple[str, ...] = ()  # the constraints that are known to leave only a thin margin
    measured: bool = False  # it has no function: a run asks for results, and is told them

    def __post_init__(self) -> None:
        if not self.variables:
            raise InputError("A problem needs at least one variable.")
        if len(self.objectives) < 2:
            raise InputError(f"A problem needs at least two objectives; this one has {len(self.objectives)}.")

    def __repr__(self) -> str:
        def listed(names: list[str]) -> str:
            return ", ".join(names if len(names) <= 4 else [names[0], "…", f"{names[-1]} ({len(names)})"])

        aims = [f"{'max' if each.maximize else 'min'} {each.name}" for each in self.objectives]
        limits = f"; constraints: {len(self.constraints)}" if self.constraints else ""
        return f"<Problem {self.name}: {listed(aims)} over {listed([each.name for each in self.variables])}{limits}>"

    @property
    def n_var(self) -> int:
        return len(self.variables)

    @property
    def n_obj(self) -> int:
        return len(self.objectives)

    @cached_property
    def lower(self) -> Array:
        return frozen([variable.lower for variable in self.variables])

    @cached_property
    def upper(self) -> Array:
        return frozen([variable.upper for variable in self.variables])

    @cached_property
    def start_lower(self) -> Array:
        return frozen(np.clip(self.start[0], self.lower, self.upper)) if self.start else self.lower

    @cached_property
    def start_upper(self) -> Array:
        return frozen(np.clip(self.start[1], self.lower, self.upper)) if self.start else self.upper

    @cached_property
    def start_widths(self) -> Array:
        return frozen(self.start_upper - self.start_lower)

    @cached_property
    def signs(self) -> Array:
        """Multiplying F by these makes every objective one to minimise."""
        return frozen([-1.0 if objective.maximize else 1.0 for objective in self.objectives])

    @cached_property
    def discrete(self) -> tuple[int, ...]:
        """The columns of the integer and listed variables."""
        return tuple(i for i, variable in enumerate(self.variables) if variable.integer or variable.choices)

    @cached_property
    def known_front(self) -> Array | None:
        """The sample of the front that is drawn, and that distances are measured to."""
        return frozen(self.front(FRONT_POINTS)) if self.front else None

    @cached_property
    def warped(self) -> tuple[int, ...]:
        """The columns in which a search point differs from its design by more than rounding."""
        return tuple(i for i, variable in enumerate(self.variables) if variable.is_warped)

    def decode(self, X: Array) -> Array:
        """The designs that an algorithm's search points (..., n_var) stand for. Not to be applied twice."""
        return self.rounded(self.unwarped(X)) if self.warped or self.discrete else X

    def unwarped(self, X: Array) -> Array:
        """Search points in the user's units, but not rounded: for what lies between designs, such as a curve."""
        if self.warped:
            X = np.array(X, dtype=float)
            for column in self.warped:
                X[..., column] = self.variables[column].value_at(X[..., column])
        return X

    def encode(self, X: Array) -> Array:
        """The search points that stand for these designs (..., n_var)."""
        if self.warped:
            X = np.array(X, dtype=float)
            for column in self.warped:
                X[..., column] = self.variables[column].coordinate_of(X[..., column])
        return X

    def search_jacobian(self, X: Array) -> Array:
        """`jacobian` at search points, and by their coordinates."""
        assert self.jacobian is not None
        if not self.warped:
            return self.jacobian(X.copy())
        designs, stretch = self.decode(X), np.ones(X.shape)
        for column in self.warped:
            if (v := self.variables[column]).spacing == "log":
                stretch[:, column] = designs[:, column] * math.log(v.upper / v.lower) / (v.upper - v.lower)
        return self.jacobian(designs) * stretch[:, None]

    def rounded(self, X: Array) -> Array:
        """The nearest designs (..., n_var) that exist: integers whole, listed values snapped."""
        if not self.discrete:
            return X
        X = np.array(X, dtype=float)
        for column in self.discrete:
            variable, values = self.variables[column], X[..., column]
            if variable.choices:
                choices = np.array(variable.choices)
                X[..., column] = choices[np.abs(values[..., None] - choices).argmin(axis=-1)]
            else:
                X[..., column] = np.rint(values).clip(math.ceil(variable.lower), math.floor(variable.upper))
        return X

    def evaluate(self, X: ArrayLike) -> Array:
        """The objectives (k, n_obj) of the points X (k, n_var)."""
        return self.function(self.rounded(self.points(X)))[:, : self.n_obj]

    def points(self, X: ArrayLike) -> Array:
        """One design or many, by name if they have names, as an array (k, n_var)."""
        points = np.array(by_name(X, self.variables, "X"), dtype=float, order="C", ndmin=2)
        if points.ndim != 2 or points.shape[1] != self.n_var:
            raise InputError(f"{self.name} takes points of shape (k, {self.n_var}), not {np.shape(X)}.")
        return points


def bounds_of(name: str, pair: Any) -> tuple[float, float]:
    try:
        lower, upper = pair
        return float(lower), float(upper)
    except (TypeError, ValueError):
        raise InputError(f"The bounds of {name} must be a pair (lower, upper), not {pair!r}.") from None


def numbered_variables(lower: ArrayLike, upper: ArrayLike, count: int) -> tuple[Variable, ...]:
    """x1, x2, ... with bounds given one for all or one for each."""
    bounds = zip(np.broadcast_to(lower, count), np.broadcast_to(upper, count), strict=True)
    return tuple(Variable(f"x{i + 1}", float(low), float(high)) for i, (low, high) in enumerate(bounds))


def numbered_objectives(count: int) -> tuple[Objective, ...]:
    return tuple(Objective(f"f{i + 1}") for i in range(count))


def require_count(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")
