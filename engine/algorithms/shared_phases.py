"""The marks and words that several families explain themselves with."""

import math

import numpy as np

from paretoscope.engine.explaining.marks import Arrows, Gaussians, Mark, Points
from paretoscope.engine.explaining.narrator import joined
from paretoscope.problems.problem import Array, Problem

ARROW_SHARE = 0.2  # of the starting range, for the longest arrow of a pull-back
MAX_COVARIANCE_NUMBERS = 100_000


def number(value: float, digits: int = 3) -> str:
    return f"{np.nan_to_num(value) + 0.0:.{digits}g}".replace("-", "−")


def from_to(before: float, after: float) -> str:
    """As in "rises from 1.2341 to 1.2345", with as many digits as it takes to tell them apart."""
    if before == after:
        return f"stays at {number(before, 4)}"
    digits = next((d for d in range(4, 17) if number(before, d - 1) != number(after, d - 1)), 17)
    return f"{'rises' if after > before else 'falls'} from {number(before, digits)} to {number(after, digits)}"


def degrees_between(a: Array, b: Array) -> int | None:
    """None if either has no direction."""
    with np.errstate(all="ignore"):
        cosine = float(a @ b / np.linalg.norm(a) / np.linalg.norm(b))
    return round(math.degrees(math.acos(min(max(cosine, -1), 1)))) if math.isfinite(cosine) else None


def pull_back_marks(x: Array, f: Array, J: Array, weights: Array, problem: Problem) -> tuple[Mark, ...]:
    """One solution's direction −Σ wᵢ∇fᵢ, with its terms laid head to tail, and the same sum in objective space."""
    terms = -weights[:, None] * J
    corners = np.vstack([np.zeros_like(x), terms.cumsum(axis=0)])
    widths = problem.start_widths
    reach = (np.abs(corners) / np.where(widths > 0, widths, np.inf)).max()
    X = x + corners * (ARROW_SHARE / reach if reach > 0 else 0.0)
    F = f + ARROW_SHARE * np.vstack([np.zeros_like(f), np.diag(-weights).cumsum(axis=0)])
    notes = [f"{weight:.2f} × better {each.name}" for weight, each in zip(weights, problem.objectives, strict=True)]
    return (
        Arrows("guide", "For one objective", X=joined(X[:-1], X[1:]), F=joined(F[:-1], F[1:]), notes=notes),
        Arrows("new", "Their sum", X=joined(X[0], X[-1]), F=joined(F[0], F[-1])),
        Points("chosen", "The example", X=x[None], F=f[None]),
    )


def gaussian_mark(mean: Array, factor: Array, n_var: int, label: str = "Gaussian") -> Gaussians:
    """From a Cholesky factor (d, d) or standard deviations (d, 1). It has one ellipse for each n_var variables."""
    means, rows = mean.reshape(-1, n_var), factor.reshape(-1, n_var, factor.shape[1])
    if factor.shape[1] == 1 or means.size * n_var > MAX_COVARIANCE_NUMBERS:
        return Gaussians("guide", label, X=means, spread=np.linalg.norm(rows, axis=2))
    return Gaussians("guide", label, X=means, spread=rows @ rows.transpose(0, 2, 1))
