"""Decision space: two of the variables."""

from functools import lru_cache

import numpy as np

from paretoscope.app.views import landscape
from paretoscope.app.views.companions import companion_layers
from paretoscope.app.views.drawing import Axis, Layer, Scene, ellipses, separated
from paretoscope.app.views.look import Look, arrows_layer, axis_label, extent, marker_layer, solutions_layer
from paretoscope.app.views.navigator import Design
from paretoscope.app.views.scales import logarithmic
from paretoscope.app.views.surface import painted_last, surface_in_decision_space
from paretoscope.engine import Iteration
from paretoscope.engine.algorithms.bezier.nets import Surface
from paretoscope.engine.parts import Curve, Directions, Distributions, Model, bernstein
from paretoscope.problems.problem import Array, Problem

MAX_ELLIPSES = 40


@lru_cache(32)
def _efficient_set(problem: Problem, columns: tuple[int, ...]) -> Layer | None:
    if problem.efficient_set is None:
        return None
    points = problem.efficient_set(400)[:, columns]
    return Layer("efficient-set", "points", points, "truth", "Pareto set", size=1.1, still=True)


def _ellipses(distributions: Distributions, columns: list[int], near: Array) -> Layer:
    """Those that do not cross each other, starting with the one nearest to a design. All together are a tangle."""
    nearest = np.linalg.norm((distributions.means - near)[:, columns], axis=1).argsort()[:MAX_ELLIPSES]
    means, covariances = (
        distributions.means[nearest][:, columns],
        distributions.covariances[np.ix_(nearest, columns, columns)],
    )
    gaps = means[:, None] - means
    # Two are apart if their shadows are, on the direction that best tells them apart.
    across = (np.linalg.pinv(np.nan_to_num(covariances[:, None] + covariances), hermitian=True) @ gaps[..., None])[
        ..., 0
    ]
    radii = 2 * np.sqrt(np.einsum("abi,aij,abj->ab", across, covariances, across).clip(min=0))
    crossing = (across * gaps).sum(axis=2) < radii + radii.T
    drawn: list[int] = []
    for row in range(len(means)):
        if not crossing[row, drawn].any():
            drawn.append(row)
    outlines = ellipses(means[drawn], covariances[drawn])
    return Layer("ellipses", "lines", separated(outlines), "accent", "Sampling (2σ)", size=1.4, alpha=0.7)


def _curve_layers(problem: Problem, curve: Curve, look: Look, columns: list[int]) -> list[Layer]:
    layers = []
    if isinstance(curve, Surface):
        layers += surface_in_decision_space(curve, columns)
    if "population" in look.layers and len(curve.others):
        weights = bernstein(len(curve.control_points), np.linspace(0, 1, 16))
        others = problem.unwarped(weights @ problem.encode(curve.others))[:, :, columns]
        layers.append(Layer("others", "lines", separated(others), "muted", "Other curves", alpha=0.3))
    polygon = separated(curve.control_points[:, columns][curve.polygons])[:-1]
    path, name = separated(curve.paths(80)[..., columns])[:-1], "" if isinstance(curve, Surface) else "Curve"
    layers.append(Layer("polygon", "lines", polygon, "accent", shape="dashed", glide=True))
    layers.append(Layer("curve", "lines", path, "ink", name, size=1.8, glide=True))
    if look.resample:
        points = curve.resampled(look.resample)[:, columns]
        layers.append(Layer("resampled", "points", points, "series-1", "Resampled", size=2.2, glide=True))
    return layers


def _axes(problem: Problem, columns: list[int], points: Array) -> tuple[Axis, ...]:
    """The starting range, or a window of the same proportions once everything has gathered in a small part of it."""
    start_low, start_high = problem.start_lower[columns], problem.start_upper[columns]
    low, high = extent(points)
    widths = np.where(start_high > start_low, start_high - start_low, 1.0)
    share = max(((high - low) / widths).max(), 1e-3)
    if share > 0.3 or logarithmic(problem, columns):
        low, high = np.minimum(low, start_low), np.maximum(high, start_high)
        return tuple(
            Axis.around(axis_label(problem.variables[c]), low[i], high[i], 0.04) for i, c in enumerate(columns)
        )
    middle, half = (low + high) / 2, share * widths / 2
    return tuple(
        Axis.around(axis_label(problem.variables[c]), middle[i] - half[i], middle[i] + half[i], 0.25)
        for i, c in enumerate(columns)
    )


def decision_scene(it: Iteration, look: Look, design: Design | None, movable: str | None = None) -> Scene:
    problem, columns = it.problem, list(look.variables)
    points = it.X[:, columns]
    layers, framed = [], [points]
    if "landscape" in look.layers and landscape.has_landscape(problem) and look.variables == (0, 1):
        window = landscape.within_box(problem, look.viewports.get("decision"))
        layers += landscape.decision_landscape(problem, window, look.landscape)
    if efficient := _efficient_set(problem, look.variables):
        framed.append(efficient.points[:: max(1, len(efficient.points) // len(points) - 1)])
        if "front" in look.layers:
            layers.append(efficient)
    layers += companion_layers(it, look, lambda part: part.X[:, columns])
    if "sampling" in look.layers and (distributions := it.part(Distributions)):
        layers.append(_ellipses(distributions, columns, design.x if design else it.X[len(it.X) // 2]))
    if curve := it.part(Curve):
        layers += _curve_layers(problem, curve, look, columns)
        framed.append(curve.control_points[:, columns])
    if model := it.part(Model):
        if problem.n_obj == 2:
            layers.append(Layer("learned", "lines", points, "front", "Learned set", size=1.6, glide=True))
        if model.vertices is not None:
            corners = model.vertices[:, columns]
            layers.append(
                Layer("vertices", "points", corners, "accent", "Vertices", size=5, shape="square", glide=True)
            )
    if "arrows" in look.layers and (directions := it.part(Directions)):
        layers.append(arrows_layer(points, directions.decision[:, columns]))
    layers.append(solutions_layer(it, points, "explore.drag" if movable == "solution" else ""))
    if curve:
        handles, drag = curve.control_points[:, columns], "explore.drag" if movable else ""
        layers.append(
            Layer("handles", "points", handles, "accent", "Control points", 5.5, shape="square", glide=True, drag=drag)
        )
    if design:
        layers.append(marker_layer(design.x[columns], design.row))
    axes = _axes(problem, columns, np.vstack(framed))
    if problem.n_var == 1:  # the variable is on both axes, and an unseen, vast second one makes that a number line
        axes = (axes[0], Axis.around("", problem.lower[0], problem.upper[0], 1e4, visible=False))
    watch = "display.viewport" if landscape.has_landscape(problem) else ""
    layers.sort(key=painted_last)
    trails, scales = "trails" in look.layers, logarithmic(problem, columns)
    return Scene(f"{look.version} {columns}", axes, layers, trails=trails, watch=watch, logarithmic=scales)
