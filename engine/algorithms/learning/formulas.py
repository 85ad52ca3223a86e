"""A relationship that the user writes, such as "a2 = c*a1^2 + d; d = 1.5". Its unknown names are constants to learn."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paretoscope.engine.algorithms.learning.box import Box
from paretoscope.engine.algorithms.learning.profiles import Profile, gated
from paretoscope.engine.algorithms.learning.structures import Backward, Structure
from paretoscope.problems.formula.expressions import Expressions
from paretoscope.problems.formula.operations import CONSTANTS, FUNCTIONS
from paretoscope.problems.formula.scope import Scope
from paretoscope.problems.formula.tape import Tape
from paretoscope.problems.formula.tokens import FormulaError, Token, Tokens, statements
from paretoscope.problems.problem import Array, InputError, Problem

MAX_LENGTH, MAX_CONSTANTS = 500, 12
GUESSES = 24  # random starts of the last fit, since a constant such as a frequency has many local optima
FIT_STEPS = 25
UNDEFINED_ERROR = 10.0  # in ranges of the variable, where a fit makes its formula undefined
LARGEST = 1e12  # of a constant, a slope or a scale


class Equations(NamedTuple):
    tape: Tape  # from the `free` variables, then the constants, to the `dependent` variables
    free: list[int]
    dependent: list[int]
    right_sides: list[str]
    starts: dict[str, float | None]  # each constant, and its starting value if one is given


def _tokens(statement: str) -> Tokens:
    """x[3] is read as x3, which is that variable's name."""
    tokens = next(statements([re.sub(r"(?<=\w)\[\s*([0-9]+)\s*\]", r"\1", statement)]))
    tokens.check()
    return tokens


def _names(statement: str) -> Iterator[Token]:
    """Those on the right side that are not functions."""
    _left_side(tokens := _tokens(statement))
    while (token := tokens.take()).kind != "end":
        if token.kind == "name" and tokens.ahead.text != "(" and token.word not in (*FUNCTIONS, "and", "or"):
            yield token


def _left_side(tokens: Tokens) -> Token:
    if (name := tokens.take()).kind != "name":
        raise name.instead_of("the name of a variable")
    tokens.expect("=")
    return name


def _right_side(tokens: Tokens, scope: Scope) -> int:
    slot = Expressions(tokens, scope).read().expand({})
    if tokens.ahead.kind != "end":
        raise tokens.ahead.instead_of("a semicolon or the end")
    return slot


def _stem(name: str) -> str:
    """What x1, X2 and x9 have in common, and x has not."""
    return re.sub("[0-9]+$", "#", name.lower())


def read_equations(text: str, problem: Problem) -> Equations:
    """Statements are parted by semicolons: `variable = expression`, or `constant = its starting value`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"equations can have at most {MAX_LENGTH} characters.")
    columns = {variable.name: column for column, variable in enumerate(problem.variables)}
    known = ", ".join(list(columns)[:10]) + (", …" if len(columns) > 10 else "")
    equations, given, statement = dict[str, str](), dict[str, float](), ""
    try:
        for statement in re.split("[;\n]", re.sub("#.*", "", text)):
            if not any(statements([statement])):
                continue
            name = _left_side(tokens := _tokens(statement))
            if name.text in equations | given:
                raise name.error(f"{name.text} is given twice.")
            if name.text in columns:
                equations[name.text] = statement
            elif any(other.text not in CONSTANTS for other in _names(statement)):
                raise name.error(f"{name.text} is none of the variables ({known}), and a constant starts at a number.")
            else:
                slot = _right_side(tokens, numbers := Scope())
                if abs(value := float(numbers.tape.constants[slot])) > LARGEST:
                    raise name.error(f"A constant can start at a size of at most {LARGEST:g}.")
                given[name.text] = value
        used = dict.fromkeys(name.text for each in equations.values() for name in _names(each))
        free = [name for name in used if name in columns]
        starts = {n: given.get(n) for n in used if n not in columns and (n in given or n not in CONSTANTS)}
        tape = (scope := Scope()).tape
        scope.names |= {name: tape.variable() for name in (*free, *starts)}
        for statement in equations.values():
            if circular := next((name for name in _names(statement) if name.text in equations), None):
                raise circular.error(f"{circular.text} has a formula, so it cannot stand on a right side.")
            _left_side(tokens := _tokens(statement))
            tape.outputs.append(_right_side(tokens, scope))
    except FormulaError as error:
        raise InputError(f"In “{statement.strip()[:60]}”: {error.reason}") from None
    if unused := given.keys() - starts.keys():
        raise InputError(f"{min(unused)} is no variable of this problem, and no formula uses it as a constant.")
    stems = set(map(_stem, columns))
    if slip := next((name for name in starts if name not in given and _stem(name) in stems), None):
        raise InputError(
            f"{slip} is none of the variables ({known}), though it looks like one. "
            f"If it is a constant, give it a starting value, as in “; {slip} = 1”."
        )
    if len(starts) > MAX_CONSTANTS:
        raise InputError(f"equations can have at most {MAX_CONSTANTS} constants to learn, not {len(starts)}.")
    right_sides = [each.partition("=")[2].strip() for each in equations.values()]
    return Equations(tape, [columns[n] for n in free], [columns[n] for n in equations], right_sides, starts)


def _finite(values: Array) -> Array:
    return np.asarray(np.nan_to_num(values, nan=0, posinf=0, neginf=0).clip(-LARGEST, LARGEST))


class WrittenRelation(Structure):
    """The formulas are in the problem's units, so their constants can be of any size.

    Each constant is therefore the product of two coefficients: one that is trained, and a scale that a fit has chosen
    so that a step of 1 moves the designs by about their range.
    """

    paper_layers = (256, 256)
    fast_rates = (1.0, 0.5)

    def __init__(self, box: Box, profile: Profile, equations: Equations) -> None:
        super().__init__(box, profile)
        self.equations, self.count = equations, len(equations.starts)
        self.fitted = self.count > 0

    def start(self, rng: np.random.Generator) -> Array:
        return np.concatenate([[1.0 if c is None else c for c in self.equations.starts.values()], np.ones(self.count)])

    def _constants(self, coefficients: Array) -> Array:
        return coefficients[: self.count] * coefficients[self.count :]

    def _inputs(self, designs: Array, constants: Array) -> Array:
        return np.hstack([designs[:, self.equations.free], np.broadcast_to(constants, (len(designs), self.count))])

    def __call__(self, outputs: Array, coefficients: Array, weights: Array) -> tuple[Array, Backward]:
        box, (tape, free, dependent, *_) = self.box, self.equations
        U, back = self.profile.squash(outputs)
        U, designs = U.copy(), box.designs(U)
        inputs = self._inputs(designs, self._constants(coefficients))
        designs[:, dependent] = np.nan_to_num(tape.values(inputs), nan=-np.inf).clip(-1e100, 1e100)
        values = box.units(box.problem.encode(designs))[:, dependent]
        U[:, dependent] = values.clip(0, 1)

        def backward(d: Array) -> tuple[Array, Array]:
            stretch, d = box.stretch(U), d.copy()
            through = gated(d[:, dependent], values, 0.0) / stretch[:, dependent]
            by_input = np.einsum("kd,kdi->ki", through, _finite(tape.jacobian(inputs)))
            d[:, free] += by_input[:, : len(free)] * stretch[:, free]
            d[:, dependent] = 0
            return back(d), np.pad(by_input[:, len(free) :].sum(axis=0) * coefficients[self.count :], (0, self.count))

        return U, backward

    def refit(self, U: Array, coefficients: Array, final: bool) -> Array:
        """Least squares from the present constants, and at last also from the given and from random ones."""
        from scipy.optimize import least_squares

        tape, free, dependent, _, starts = self.equations
        designs, stretch = self.box.designs(U), self.box.stretch(U)[:, dependent]

        def errors(constants: Array) -> Array:
            with np.errstate(all="ignore"):
                found = (tape.values(self._inputs(designs, constants)) - designs[:, dependent]) / stretch
            return np.where(np.isfinite(found), found.clip(-LARGEST, LARGEST), UNDEFINED_ERROR).ravel()

        def slopes(constants: Array) -> Array:
            found = _finite(tape.jacobian(self._inputs(designs, constants))[:, :, len(free) :])
            return (found / stretch[:, :, None]).reshape(-1, self.count)

        guesses, rng = [_finite(self._constants(coefficients))], np.random.default_rng(0)
        for _ in range(GUESSES if final else 0):
            drawn = rng.choice([-1, 1], self.count) * 10 ** rng.uniform(-1, 1.5, self.count)
            guesses.append(np.array([own if c is None else c for own, c in zip(drawn, starts.values(), strict=True)]))
        with np.errstate(all="ignore"):
            fits = [least_squares(errors, guess, slopes, x_scale="jac", max_nfev=FIT_STEPS) for guess in guesses]
        constants = _finite(min(fits, key=lambda fit: fit.cost).x)
        effects = np.sqrt((slopes(constants) ** 2).sum(axis=0) / len(U))
        scales = 1 / np.where(effects > 1 / LARGEST, effects.clip(max=LARGEST), 1.0)
        return np.concatenate([constants / scales, scales])

    def describe(self, coefficients: Array) -> tuple[str, ...]:
        equations = self.equations
        pairs = zip(equations.dependent, equations.right_sides, strict=True)
        learned = zip(equations.starts, self._constants(coefficients), strict=True)
        lines = [f"{self.box.problem.variables[column].name} = {right}, within its bounds" for column, right in pairs]
        return (*lines, *(f"{name} = {value:.5g}".replace("-", "−") for name, value in learned))
