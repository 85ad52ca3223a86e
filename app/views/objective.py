"""Objective space: two of the objectives, or all three in 3-D."""

from functools import lru_cache

import numpy as np

from paretoscope.app.views import landscape
from paretoscope.app.views.companions import companion_layers
from paretoscope.app.views.drawing import Axis, Layer, Scene, separated
from paretoscope.app.views.look import (
    Look,
    Overlay,
    arrows_layer,
    axis_label,
    extent,
    marker_layer,
    preview,
    solutions_layer,
    thinned,
)
from paretoscope.app.views.navigator import Design
from paretoscope.app.views.shading import dominated_region, exclusive_region
from paretoscope.app.views.surface import painted_last, surface_in_objective_space
from paretoscope.app.views.warp import warp_layers
from paretoscope.engine import Iteration
from paretoscope.engine.algorithms.bezier.nets import Surface, lattice_faces
from paretoscope.engine.parts import Curve, Directions, Hyperplane, Model, Uncrowded, Warped
from paretoscope.problems.problem import Array, Problem
from paretoscope.problems.shapes import lattice

MAX_CONTRIBUTIONS = 25
MAX_RAYS = 60
DIVISIONS = 12
MESH = lattice(3, DIVISIONS)


@lru_cache(32)
def _front(problem: Problem, columns: tuple[int, ...]) -> Layer | None:
    if problem.known_front is None:
        return None
    label = "True front" if problem.front_is_exact else "Best-known front"
    alpha = 1.0 if problem.n_obj == 2 else 0.45
    return Layer("front", "points", problem.known_front[:, columns], "truth", label, 1.1, alpha, still=True)


@lru_cache(32)
def _overlay(overlay: Overlay, number: int, columns: tuple[int, ...]) -> Layer:
    points = thinned(overlay.F, 5000)[:, columns]
    color, size = f"series-{number + 1}", 3.8 if len(points) <= 100 else 2.2  # the first colour is the dominated blue
    return Layer(f"overlay{number}", "points", points, color, overlay.label, size, 0.75, "square", still=True)


def _hypervolume_layers(it: Iteration, look: Look, columns: list[int]) -> list[Layer]:
    signs, F = it.problem.signs, it.minimised
    reference = it.reference * signs
    front = thinned(F[it.order]) if len(it.order) and not it.part(Curve) else F
    region = dominated_region(front if len(front) else F, reference) * signs
    rides = {"corner": it.reference[columns], "signs": signs[columns]}  # so that it keeps up with gliding points
    layers = [Layer("hypervolume", "area", region[:, columns], "volume", "Hypervolume", extra=rides)]
    chosen = [row for row in look.selected(it) if it.non_dominated[row]][:MAX_CONTRIBUTIONS]
    if chosen:
        own = np.vstack([exclusive_region(F, row, reference) for row in chosen]) * signs
        layers.append(Layer("contribution", "area", own[:, columns], "selected", "Contribution", alpha=0.55))
    return layers


def shows_hyperplane(it: Iteration) -> bool:
    """Under a warp the plane only places the Gaussians, and its rays would hide the grid."""
    return it.problem.n_obj <= 3 and it.part(Hyperplane) is not None and it.part(Warped) is None


def _hyperplane_layers(it: Iteration, plane: Hyperplane, columns: list[int]) -> list[Layer]:
    corners = (plane.ideal + np.diag(plane.extremes - plane.ideal))[:, columns]
    outline = Layer("plane", "lines", np.vstack([corners, corners[:1]]), "accent", "Hyperplane", size=1.4)
    if it.problem.n_obj == 3:
        return [Layer("plane-face", "area", corners, "accent", alpha=0.1), outline]
    rows = thinned(np.arange(len(it.F)), MAX_RAYS)
    feet = plane.projections[rows] @ corners
    rays = np.stack([np.broadcast_to(plane.ideal[columns], feet.shape), feet, it.F[rows][:, columns]], axis=1)
    return [Layer("rays", "lines", separated(rays), "accent", "Projection", alpha=0.18), outline]


def _curve_image(it: Iteration, curve: Curve) -> Array:
    """With a row of NaN between pieces."""
    pieces = len(curve.polygons)
    if it.problem.costly:
        return np.insert(it.F, [rows[0] for rows in np.array_split(np.arange(len(it.F)), pieces)[1:]], np.nan, axis=0)
    X = curve.paths(max(120 // pieces, 30))
    return separated(preview(it.problem, X.reshape(-1, X.shape[2])).reshape(*X.shape[:2], -1))[:-1]


def _continuum_layers(it: Iteration, look: Look, columns: list[int]) -> list[Layer]:
    """The image of a Bézier curve or of a learned model."""
    problem, layers = it.problem, []
    if curve := it.part(Curve):
        if isinstance(curve, Surface):
            layers += surface_in_objective_space(it, curve, columns)
        else:
            layers.append(Layer("curve", "lines", _curve_image(it, curve)[:, columns], "ink", "Curve", size=1.6))
        if look.resample and not problem.costly:
            points = preview(problem, curve.resampled(look.resample))[:, columns]
            layers.append(Layer("resampled", "points", points, "series-1", "Resampled", size=2.2))
    elif (model := it.part(Model)) and problem.n_obj == 2:
        layers.append(
            Layer("learned", "lines", it.F[:, columns], "front", "Learned front", size=1.6, extra={"rides": 1})
        )
    elif model and problem.n_obj == 3 and not problem.costly:
        faces = preview(problem, model.design(MESH + 0.02))[:, columns][lattice_faces(DIVISIONS)]
        layers.append(Layer("learned", "area", separated(faces), "front", "Learned front", alpha=0.16))
    return layers


def _axes(it: Iteration, look: Look) -> tuple[Axis, ...]:
    problem, columns = it.problem, list(look.objectives)
    low, high = extent(it.F[it.feasible] if it.feasible.any() else it.F)
    boxes = [extent(overlay.F) for overlay in look.overlays]
    if problem.ideal and problem.nadir:
        boxes.append((np.minimum(problem.ideal, problem.nadir), np.maximum(problem.ideal, problem.nadir)))
    for other_low, other_high in boxes:
        low, high = np.minimum(low, other_low), np.maximum(high, other_high)
    # The reference point joins only if it is near: a far one would squeeze the front into a corner.
    near = (np.maximum(it.reference - high, low - it.reference) < 0.7 * (high - low)).all()
    if near and "reference" in look.layers:
        low, high = np.minimum(low, it.reference), np.maximum(high, it.reference)
    return tuple(Axis.around(axis_label(problem.objectives[c]), low[c], high[c]) for c in columns)


def why_no_volume(it: Iteration, first_error: str = "") -> str:
    """A sentence if the hypervolume is 0, and none otherwise."""
    if np.isinf(it.violation).all():
        return f"Every solution failed to evaluate. The first error: {first_error}"
    if not it.feasible.any():
        return f"Nothing is feasible yet. The least violation is {it.violation.min():.3g}; Navigate shows it."
    if not (it.minimised < it.reference * it.problem.signs).all(axis=1).any():
        return "Hypervolume 0: no point is inside the reference box yet."
    return ""


def objective_scene(it: Iteration, look: Look, design: Design | None, note: str = "", editable: bool = True) -> Scene:
    problem, columns = it.problem, list(look.objectives)
    points, whole = it.F[:, columns], len(set(columns)) == problem.n_obj
    flat = len(columns) == 2
    layers = []
    viewport = look.viewports.get("objective")
    if "landscape" in look.layers and landscape.has_landscape(problem) and flat and viewport:
        layers += landscape.objective_landscape(problem, viewport, look.objectives)
    if "front" in look.layers and (front := _front(problem, look.objectives)):
        layers.append(front)
    layers += [_overlay(overlay, number, look.objectives) for number, overlay in enumerate(look.overlays)]
    if "hypervolume" in look.layers and whole and flat:
        layers += _hypervolume_layers(it, look, columns)
    axes = _axes(it, look)
    if "warp" in look.layers and (warped := it.part(Warped)):
        layers += warp_layers(warped, columns, axes)
    layers += companion_layers(it, look, lambda part: part.F[:, columns])
    if "hyperplane" in look.layers and whole and shows_hyperplane(it) and (plane := it.part(Hyperplane)):
        layers += _hyperplane_layers(it, plane, columns)
    if "distances" in look.layers and (uncrowded := it.part(Uncrowded)):
        reaches = separated(np.stack([points, uncrowded.nearest[:, columns]], axis=1))
        layers.append(
            Layer("distances", "lines", reaches, "dominated", "Uncrowded distance", shape="dashed", extra={"rides": 3})
        )
    layers += _continuum_layers(it, look, columns)
    if "arrows" in look.layers and (directions := it.part(Directions)):
        layers.append(arrows_layer(points, directions.objective[:, columns]))
    layers.append(solutions_layer(it, points))
    if "reference" in look.layers:
        drag = "explore.drag_reference" if flat and editable else ""
        corner = it.reference[None, columns]
        layers.append(Layer("reference", "points", corner, "accent", "Reference", 5.5, shape="square", drag=drag))
    if design:
        layers.append(marker_layer(design.f[columns], design.row))
    layers.sort(key=painted_last)
    watch = "display.viewport" if landscape.has_landscape(problem) else ""
    return Scene(f"{look.version} {columns}", axes, layers, note, "trails" in look.layers, watch=watch)
