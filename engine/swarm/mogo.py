"""MOGO: every particle climbs the gradient of its own share of the hypervolume."""

from dataclasses import dataclass

import numpy as np
import param

from paretoscope.engine.algorithm import Context, Shown
from paretoscope.engine.indicators import hypervolume_gradient
from paretoscope.engine.parts import Directions
from paretoscope.engine.swarm.particles import ParticleMethod, Particles
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array

DIFFERENCE_STEP = 1e-7  # as a share of each variable's range


@dataclass
class Climbers(Particles):
    jacobians: Array  # (μ, n_obj, n_var)


@kernel
def _directions(J: Array, gradient: Array, violation: Array, widths: Array, rule: int) -> Array:
    """Jᵀg for each particle, of length 1 when each variable is measured by its range.

    A particle with no g stays (rule 0), or descends all objectives: as they are (1), or each by unit slope (2).
    """
    count, n_obj, n_var = J.shape
    directions = np.zeros((count, n_var))
    for i in range(count):
        dominated = True
        for k in range(n_obj):
            dominated = dominated and gradient[i, k] == 0
        if dominated and rule == 0 and violation[i] == 0:
            continue
        for k in range(n_obj):
            weight = -1.0 if dominated else gradient[i, k]
            if dominated and rule == 2:
                slope = 0.0
                for j in range(n_var):
                    slope += (J[i, k, j] * widths[j]) ** 2
                weight = -(slope**-0.5) if slope > 0 else 0.0
            for j in range(n_var):
                directions[i, j] += weight * J[i, k, j] * widths[j]
        length = 0.0
        for j in range(n_var):
            length += directions[i, j] ** 2
        for j in range(n_var):
            directions[i, j] *= widths[j] * length**-0.5 if length > 0 else 0.0
    return directions


RULES = {"Stay put": "stay", "Descend the sum (thesis)": "sum", "Descend each objective evenly": "normalised"}
_RULE_NUMBERS = {rule: number for number, rule in enumerate(RULES.values())}


class Mogo(ParticleMethod[Climbers]):
    key = "mogo"
    title = "MOGO"
    summary = "Every particle takes a short step up the gradient of the hypervolume."
    steps = (
        "For each particle on the front, find the direction in objective space that adds most hypervolume.",
        "Carry that direction back to decision space with the Jacobian.",
        "A dominated particle has no such gradient, so it descends all objectives at once instead.",
        "Move all particles together, each by a step of length σ.",
    )
    needs_gradients = True
    pace = 60

    step_size = param.Number(
        0.002,
        bounds=(1e-7, 1),
        softbounds=(0.0001, 0.1),
        label="Step size σ",
        doc="The length of each step, as a share of each variable's starting range.",
    )
    dominated = param.Selector(
        default="normalised",
        objects=RULES,
        label="Dominated points",
        doc="How a particle off the front moves.",
    )

    def start(self, context: Context) -> Climbers:
        X = self.first_points(context)
        state = Climbers(X, *context.evaluate(X), jacobians=np.empty(0))
        state.jacobians = self._slopes(state, context, slice(None))
        return state

    def step(self, state: Climbers, context: Context) -> None:
        problem = context.problem
        X = (state.X + self.step_size * self._heading(state, context)).clip(problem.lower, problem.upper)
        F, violation = context.evaluate(X)
        if violation.any():
            # No slope leads back from a point that fails to evaluate, and a failed start has none to follow.
            lost = np.isinf(state.violation)
            stays = np.isinf(violation)
            X[stays], F[stays], violation[stays] = state.X[stays], state.F[stays], state.violation[stays]
            if lost.any():
                X[lost] = context.uniform(int(lost.sum()))
                F[lost], violation[lost] = context.evaluate(X[lost])
        state.X, state.F, state.violation = X, F, violation
        state.jacobians = self._slopes(state, context, slice(None))

    def show(self, state: Climbers, context: Context) -> Shown:
        heading = self._heading(state, context)
        image = context.evaluate.to_user(np.einsum("ikj,ij->ik", state.jacobians, heading))
        return Shown(state.X, state.values, (Directions(heading, image),))

    def adjust(self, state: Climbers, context: Context, changed: set[str]) -> None:
        if "population" in changed:
            kept = self.resize(state, context)
            state.jacobians = state.jacobians[kept]
            if len(kept) < self.population:
                added = self._slopes(state, context, slice(len(kept), None))
                state.jacobians = np.concatenate([state.jacobians, added])

    def move(self, state: Climbers, context: Context, index: int, x: Array) -> None:
        super().move(state, context, index, x)
        state.jacobians[index] = self._slopes(state, context, slice(index, index + 1))[0]

    def _slopes(self, state: Climbers, context: Context, rows: slice) -> Array:
        widths = context.problem.start_upper - context.problem.start_lower
        values = state.values._replace(F=state.F[rows], violation=state.violation[rows])
        return context.evaluate.jacobian(state.X[rows], values, DIFFERENCE_STEP * widths)

    def _heading(self, state: Climbers, context: Context) -> Array:
        gradient = hypervolume_gradient(context.evaluate.penalised(state.values), context.evaluate.reference)
        widths = context.problem.start_upper - context.problem.start_lower
        return _directions(state.jacobians, gradient, state.violation, widths, _RULE_NUMBERS[self.dominated])
