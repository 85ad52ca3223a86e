"""MOGO: every particle climbs the gradient of its own share of the hypervolume."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

from paretoscope.engine.algorithms.base import Context, Shown
from paretoscope.engine.algorithms.layout import Floats, Layout, Record, solutions
from paretoscope.engine.algorithms.swarm.mogo_phases import Bearings, tell
from paretoscope.engine.algorithms.swarm.particles import ParticleMethod, Particles
from paretoscope.engine.evaluation.evaluator import Values
from paretoscope.engine.indicators import own_gradient
from paretoscope.engine.parts import Directions
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, InputError, Problem

DIFFERENCE_STEP = 1e-7  # as a share of each variable's range
MAX_NUMBERS = 4_000_000  # in the Jacobians, or in the points that finite differences evaluate
USUAL_NUMBERS = 100_000
USUAL_ITERATIONS = 1000
# What a particle follows: its own gradient g, g = −(1, …, 1), or g_k = −1/‖∇f_k‖.
GRADIENT, SUM, NORMALISED = range(3)


@dataclass
class Climbers(Particles):
    jacobians: Array  # (μ, n_obj, n_var)
    headings: Array  # (μ, n_var), the next move of each particle for σ = 1


@kernel
def _combine(J: Array, gradient: Array, rule: int, widths: Array, direction: Array) -> None:
    """Write Jᵀg into `direction`, with length 1 when each variable is measured by its width."""
    n_obj, n_var = J.shape
    direction.fill(0.0)
    for k in range(n_obj):
        weight = gradient[k] if rule == GRADIENT else -1.0
        if rule == NORMALISED:
            slope = 0.0
            for j in range(n_var):
                slope += (J[k, j] * widths[j]) ** 2
            weight = -1 / math.sqrt(slope) if slope > 0 else 0.0
        for j in range(n_var):
            direction[j] += weight * J[k, j] * widths[j]
    length = 0.0
    for j in range(n_var):
        length += direction[j] ** 2
    for j in range(n_var):
        direction[j] = direction[j] * widths[j] / math.sqrt(length) if 0 < length < math.inf else 0.0


@kernel
def _directions(
    X: Array, J: Array, gradient: Array, violation: Array, box: tuple[Array, Array, Array], rule: int, slide: bool
) -> Array:
    """Where each particle heads: up its hypervolume gradient, or by the `rule` if it has none."""
    lower, upper, widths = box
    directions, free = np.empty(X.shape), np.empty(len(widths))
    for i in range(len(X)):
        own_rule = SUM if violation[i] > 0 and rule == GRADIENT else rule
        for slope in gradient[i]:
            if slope != 0:
                own_rule = GRADIENT
        _combine(J[i], gradient[i], own_rule, widths, directions[i])
        blocked = False
        for j in range(len(widths)):
            outward = X[i, j] <= lower[j] if directions[i, j] < 0 else directions[i, j] > 0 and X[i, j] >= upper[j]
            free[j] = 0.0 if outward else widths[j]
            blocked = blocked or outward
        if slide and blocked:
            _combine(J[i], gradient[i], own_rule, free, directions[i])
    return directions


@kernel
def _moved(X: Array, headings: Array, step: float, lower: Array, upper: Array) -> Array:
    """x ← x + σ·Jᵀg/‖Jᵀg‖, clipped to the bounds."""
    moved = np.empty(X.shape)
    for i in range(len(X)):
        for j in range(len(lower)):
            moved[i, j] = min(max(X[i, j] + step * headings[i, j], lower[j]), upper[j])
    return moved


@kernel
def _images(J: Array, directions: Array, violation: Array) -> Array:
    """The directions in objective space; 0 for an infeasible particle, whose J is its violation's."""
    images = np.zeros(J.shape[:2])
    for i in range(len(J)):
        if violation[i] == 0:
            for k in range(J.shape[1]):
                for j in range(J.shape[2]):
                    images[i, k] += J[i, k, j] * directions[i, j]
    return images


RULES = {"Stay put": "stay", "Descend the sum (thesis)": "sum", "Descend each objective evenly": "normalised"}
_RULE_NUMBERS = {"stay": GRADIENT, "sum": SUM, "normalised": NORMALISED}  # a dominated particle's own g is 0


def _numbers_per_particle(problem: Problem) -> int:
    return problem.n_var * (problem.n_obj if problem.jacobian else max(problem.n_obj, problem.n_var))


def _slopes(X: Array, values: Values, context: Context) -> Array:
    return context.evaluate.jacobian(X, values, DIFFERENCE_STEP * context.problem.start_widths)


class Mogo(ParticleMethod[Climbers]):
    key = "mogo"
    title = "MOGO"
    summary = "Every particle takes a short step up the gradient of the hypervolume."
    steps = (
        "On the front, find the direction that adds most hypervolume.",
        "Carry it back to decision space with the Jacobian.",
        "A dominated particle descends all objectives instead.",
        "Move all particles together, each by a step of length σ.",
    )
    advanced = ("slide",)
    needs_gradients = True
    pace = 60

    step_size = param.Number(
        0.002,
        bounds=(1e-7, 1),
        softbounds=(0.0001, 0.1),
        label="Step size σ",
        doc="The length of each step, as a share of each variable's starting range.",
    )
    dominated: param.Selector[str] = param.Selector(
        default="normalised",
        objects=RULES,
        label="Dominated points",
        doc="How a particle off the front moves.",
    )
    slide = param.Boolean(
        True,
        label="Slide along the bounds",
        doc="A particle at a bound spends its whole step on the other variables. Off: the step is cut short.",
    )

    @classmethod
    def suggest(cls, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        # More variables mean a longer way to the front, and more evaluations for each finite difference.
        affordable = max(10, USUAL_NUMBERS // _numbers_per_particle(problem))
        population = 10 if problem.costly else min(cls.population, affordable)
        return {"step_size": min(max(problem.n_var, 2), 10) / 1000, "population": population}

    def check(self, problem: Problem) -> None:
        if self.population > (most := MAX_NUMBERS // _numbers_per_particle(problem)):
            raise InputError(
                f"With {problem.n_var} variables population may be at most {most:,}, not {self.population:,}."
            )

    def default_budget(self, problem: Problem) -> int:
        return USUAL_ITERATIONS * self.population * (1 if problem.jacobian else 1 + problem.n_var)

    def state_layout(self, problem: Problem) -> Layout:
        return Record(
            "mogo",
            Climbers,
            **solutions(self.population, problem.n_var, problem.n_obj),
            jacobians=Floats(self.population, problem.n_obj, problem.n_var),
            headings=Floats(self.population, problem.n_var),
        )

    def start(self, context: Context) -> Climbers:
        X = self.first_points(context)
        if context.initial is not None:
            self._part_twins(X, context)
        state = Climbers(X, *context.evaluate(X), jacobians=np.empty(0), headings=np.empty(0))
        state.jacobians = _slopes(X, state.values, context)
        self._aim(state, context)
        return state

    def step(self, state: Climbers, context: Context) -> None:
        problem = context.problem
        X = _moved(state.X, state.headings, float(self.step_size), problem.lower, problem.upper)
        F, violation = context.evaluate(X)
        if np.count_nonzero(violation):
            # No slope leads back from a point that fails to evaluate, and a failed start has none to follow.
            lost = np.isinf(state.violation)
            stays = np.isinf(violation)
            X[stays], F[stays], violation[stays] = state.X[stays], state.F[stays], state.violation[stays]
            if lost.any():
                X[lost] = context.uniform(int(lost.sum()))
                F[lost], violation[lost] = context.evaluate(X[lost])
        if narrator := context.narrator:
            gradient = self._gradient(state, context)
            bearings = Bearings(gradient, state.jacobians, state.headings, self.step_size, self.dominated)
            tell(narrator, context, state, Particles(X, F, violation), bearings)
        state.X, state.F, state.violation = X, F, violation
        state.jacobians = _slopes(X, state.values, context)
        self._aim(state, context)

    def show(self, state: Climbers, context: Context) -> Shown:
        image = context.evaluate.headings_to_user(state.F, _images(state.jacobians, state.headings, state.violation))
        return Shown(state.X, state.values, (Directions(state.headings, image),))

    def adjust(self, state: Climbers, context: Context, changed: set[str]) -> None:
        if "population" in changed:
            kept = self.resize(state, context)
            state.jacobians = state.jacobians[kept]
            if len(kept) < self.population:
                new = slice(len(kept), None)
                added = _slopes(state.X[new], Values(state.F[new], state.violation[new]), context)
                state.jacobians = np.concatenate([state.jacobians, added])
        self._aim(state, context)

    def move(self, state: Climbers, context: Context, index: int, x: Array) -> None:
        super().move(state, context, index, x)
        state.jacobians[index] = _slopes(x[None], Values(state.F[[index]], state.violation[[index]]), context)[0]
        self._aim(state, context)

    def _part_twins(self, X: Array, context: Context) -> None:
        """Nothing in a step is random, so particles that start on one spot could stay together for ever."""
        problem, twins = context.problem, np.ones(len(X), dtype=bool)
        twins[np.unique(X, axis=0, return_index=True)[1]] = False
        reach = self.step_size * problem.start_widths
        low, high = np.maximum(X[twins] - reach, problem.lower), np.minimum(X[twins] + reach, problem.upper)
        X[twins] = context.rng.uniform(low, high)

    def _gradient(self, state: Climbers, context: Context) -> Array:
        """g = ∂ΔHV(i)/∂f of each particle."""
        F = state.feasible_objectives if context.problem.constraints else state.F
        return own_gradient(F, context.evaluate.reference)

    def _aim(self, state: Climbers, context: Context) -> None:
        problem, rule, gradient = context.problem, _RULE_NUMBERS[self.dominated], self._gradient(state, context)
        box = (problem.lower, problem.upper, problem.start_widths)
        state.headings = _directions(state.X, state.jacobians, gradient, state.violation, box, rule, self.slide)
