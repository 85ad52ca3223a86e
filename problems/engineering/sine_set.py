"""The synthetic problem of Lin, Zhang, Yang and Zhang (2025), equation 39."""

import numpy as np

from paretoscope.problems.problem import Array, Problem, numbered_objectives, numbered_variables


def _wave(x1: Array) -> Array:
    return (1 + np.sin(10 * (x1 - 0.5))) / 2


def _objectives(X: Array) -> Array:
    g = 1 + ((X[:, 1:] - _wave(X[:, :1])) ** 2).mean(axis=1)
    return np.column_stack([X[:, 0], g - np.sqrt(X[:, 0] * g)])


def sine_set(n_var: int = 3) -> Problem:
    def efficient_set(count: int) -> Array:
        x1 = np.linspace(0, 1, count)
        return np.column_stack([x1, *[_wave(x1)] * (n_var - 1)])

    return Problem(
        "sine-set",
        numbered_variables(0, 1, n_var),
        numbered_objectives(2),
        _objectives,
        title="Sine-shaped set",
        description="A plain convex front whose Pareto set is a sine wave.",
        formulas=(
            r"f_1 = x_1, \quad f_2 = g - \sqrt{x_1 g}",
            r"g = 1 + \tfrac{1}{n-1} \textstyle\sum_{i>1} (x_i - c)^2",
            r"c = \tfrac12 + \tfrac12 \sin(10 x_1 - 5)",
        ),
        credit="Lin, Zhang, Yang and Zhang (2025)",
        reference=(1.1, 1.1),
        scale=(1.0, 1.0),
        ideal=(0.0, 0.0),
        nadir=(1.0, 1.0),
        front=lambda count: _objectives(efficient_set(count)),
        efficient_set=efficient_set,
    )
