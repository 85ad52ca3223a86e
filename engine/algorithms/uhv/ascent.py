"""Climbing the uncrowded hypervolume: the direction for each solution, and ADAM's step along it."""

import math
from dataclasses import dataclass

import numpy as np
import param

from paretoscope.engine.algorithms.base import Context
from paretoscope.engine.algorithms.layout import Floats, Layout, Record
from paretoscope.engine.algorithms.uhv.uncrowded import pulls, unpack
from paretoscope.engine.parts import Directions
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, InputError, Problem, frozen

HYBRID_PAPER = (
    "D. M. F. Ha, T. M. Deist and P. A. N. Bosman, Hybridizing Hypervolume-Based Evolutionary Algorithms and "
    "Gradient Descent by Dynamic Resource Allocation (2022), doi:10.1007/978-3-031-14721-0_13"
)
MAX_PROBE_NUMBERS = 2_000_000
DIFFERENCE_SHARE = 1e-6  # of the step size
FIRST_DECAY, SECOND_DECAY, EPSILON = 0.9, 0.999, 1e-16  # ADAM's β₁, β₂ and ε
STEP_DECAY = 0.99  # of γ, after a step that lowered the UHV


@kernel
def ascent(Y: Array, J: Array, reference: Array) -> Array:
    """g = −(w₁∇f₁ + w₂∇f₂), (k, p, n_var), for k sets with Jacobians (k, p, 2, n_var). Each w has length 1."""
    weights, direction = pulls(Y, reference, True)[1], np.empty((len(J), J.shape[1], J.shape[3]))
    for k in range(len(J)):
        for row in range(J.shape[1]):
            for i in range(J.shape[3]):
                direction[k, row, i] = -(weights[k, row, 0] * J[k, row, 0, i] + weights[k, row, 1] * J[k, row, 1, i])
    return direction


def directions_part(Y: Array, J: Array, context: Context) -> Directions:
    """For one set, held as a batch of one."""
    reference = context.evaluate.reference
    lowering = np.where(Y[0, :, 2:] > 0, 0.0, -pulls(Y, reference, True)[1][0])
    return Directions(ascent(Y, J, reference)[0], context.evaluate.headings_to_user(Y[0, :, :2], lowering))


@kernel
def _adam(first: Array, second: Array, steps: Array, direction: Array) -> Array:
    """m ← β₁m + (1 − β₁)g and v ← β₂v + (1 − β₂)g², in place. Returns m̂ / (√v̂ + ε), with both freed of their bias."""
    stride = np.empty(direction.shape)
    for k in range(len(first)):
        for row in range(first.shape[1]):
            steps[k, row, 0] += 1
            first_weight, second_weight = 1 - FIRST_DECAY ** steps[k, row, 0], 1 - SECOND_DECAY ** steps[k, row, 0]
            m, v, g, step = first[k, row], second[k, row], direction[k, row], stride[k, row]
            for i in range(len(m)):
                m[i] = FIRST_DECAY * m[i] + (1 - FIRST_DECAY) * g[i]
                v[i] = SECOND_DECAY * v[i] + (1 - SECOND_DECAY) * (g[i] * g[i])
                step[i] = m[i] / first_weight / (math.sqrt(v[i] / second_weight) + EPSILON)
    return stride


@dataclass
class Moments:
    """ADAM's running means of the direction and of its square, for k sets (Kingma and Ba, Algorithm 1)."""

    first: Array  # m, (k, p, n_var)
    second: Array  # v
    steps: Array  # t, (k, p, 1)

    @classmethod
    def fresh(cls, shape: tuple[int, ...]) -> "Moments":
        return cls(np.zeros(shape), np.zeros(shape), np.zeros((*shape[:2], 1)))

    @classmethod
    def layout(cls, k: int, p: int, n_var: int) -> Layout:
        first, second = Floats(k, p, n_var, inf=True, nan=True), Floats(k, p, n_var, low=0, inf=True, nan=True)
        return Record("moments", cls, first=first, second=second, steps=Floats(k, p, 1, low=0))

    def stride(self, which: Array | slice, direction: Array) -> Array:
        """Take in a new direction for some sets, and return their step for a step size of 1."""
        first, second, steps = self.first[which], self.second[which], self.steps[which]
        stride = _adam(first, second, steps, direction.reshape(first.shape))
        if not isinstance(which, slice):  # they are copies
            self.first[which], self.second[which], self.steps[which] = first, second, steps
        return stride


class UsesGradients(param.Parameterized):
    """The settings and the slopes of the methods that climb."""

    gradients: param.Selector[str] = param.Selector(
        default="analytic",
        objects={"Analytic where known": "analytic", "Finite differences": "differences"},
        label="Gradients",
        doc="Analytic gradients are free. Finite differences cost one evaluation for each variable of each solution.",
    )
    scale_steps = param.Boolean(
        True,
        label="Scale steps to each range",
        doc="Off, as in the papers: steps are equally long in all variables, however their ranges differ.",
    )

    _units: Array | None = None  # a run makes a new instance whenever its settings change

    def units(self, problem: Problem) -> Array:
        """The length of a step of size 1 in each variable."""
        if self._units is None:
            widths = problem.start_widths
            self._units = frozen(widths if self.scale_steps else np.full(len(widths), widths.mean()))
        return self._units

    def is_analytic(self, problem: Problem) -> bool:
        return problem.jacobian is not None and self.gradients == "analytic"

    def check_probes(self, problem: Problem, set_size: int) -> None:
        if not self.is_analytic(problem) and set_size * problem.n_var**2 > MAX_PROBE_NUMBERS:
            most = MAX_PROBE_NUMBERS // problem.n_var**2
            raise InputError(f"With finite differences in {problem.n_var} variables, set_size can be at most {most}.")

    def jacobians(self, X: Array, Y: Array, step_sizes: Array | float, context: Context) -> Array:
        """The Jacobians (k, p, 2, n_var) of k sets. `step_sizes` has one for all, or a row for each solution."""
        count, p, n_var = X.shape
        length = DIFFERENCE_SHARE * step_sizes * self.units(context.problem)
        J = context.evaluate.jacobian(X.reshape(-1, n_var), unpack(Y), length, self.gradients == "analytic")
        return J.reshape(count, p, 2, n_var)
