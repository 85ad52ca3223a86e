"""A Bézier triangle: its surface among the objectives or the variables, and the flat triangle of its parameters."""

import numpy as np
import scipy

from paretoscope.app.views.drawing import Axis, Layer, Scene, separated
from paretoscope.app.views.look import Look, preview, solutions_layer
from paretoscope.engine import Iteration
from paretoscope.engine.algorithms.bezier.nets import Surface, lattice_faces
from paretoscope.problems.problem import Array
from paretoscope.problems.shapes import lattice

DIVISIONS = 14
MESH = lattice(3, DIVISIONS)
CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, np.sqrt(0.75)]])
CORNER_NAMES = ("A", "B", "C")


def place_of(look: Look) -> Array:
    """Where the handle is, as three weights that sum to 1."""
    weights = look.importance + 1e-9
    return weights / weights.sum()


def place_at(x: float, y: float) -> Array:
    """The weights of the point of the flat triangle that is nearest to (x, y)."""
    point = np.nan_to_num([x, y]).clip(-10, 10)
    weights = np.linalg.solve(np.vstack([CORNERS.T, np.ones(3)]), [*point, 1])
    # The triangle is equilateral, so this is the projection on a simplex: lower all weights alike, and stop them at 0.
    excess = (np.sort(weights)[::-1].cumsum() - 1) / [1, 2, 3]
    return (weights - excess.max()).clip(min=0)


def _corner_names(points: Array) -> Layer:
    return Layer("corners", "notes", points, size=13, extra={"texts": list(CORNER_NAMES)})


def painted_last(layer: Layer) -> bool:
    """Points crowd at the corners, and would cover their names."""
    return layer.id == "corners"


def surface_in_decision_space(surface: Surface, columns: list[int]) -> list[Layer]:
    faces = surface.at(MESH)[:, columns][lattice_faces(DIVISIONS)]
    return [
        Layer("surface", "area", separated(faces), "accent", "Surface", alpha=0.1),
        _corner_names(surface.at(np.eye(3))[:, columns]),
    ]


def surface_in_objective_space(it: Iteration, surface: Surface, columns: list[int]) -> list[Layer]:
    """A costly problem is not evaluated for a picture, so there the faces join the solutions themselves."""
    if it.problem.costly:
        places, F, faces = surface.positions, it.F, scipy.spatial.Delaunay(surface.positions[:, :2]).simplices
    else:
        places, F, faces = MESH, preview(it.problem, surface.at(MESH)), lattice_faces(DIVISIONS)
    corners = F[:, columns][faces]
    whole = corners[np.isfinite(corners).all(axis=(1, 2))]
    return [
        Layer("surface", "area", separated(whole), "accent", "Surface", alpha=0.18),
        _corner_names(F[places.argmax(axis=0)][:, columns]),
    ]


def triangle_scene(it: Iteration, surface: Surface, look: Look) -> Scene:
    beside = CORNERS + np.array([[-0.05, -0.04], [0.05, -0.04], [0, 0.07]])
    handle = (place_of(look) @ CORNERS)[None]
    layers = [
        Layer("face", "area", CORNERS, "accent", alpha=0.12),
        Layer("outline", "lines", CORNERS[[0, 1, 2, 0]], "ink", size=1.4),
        Layer("corners", "text", beside, size=13, extra={"texts": list(CORNER_NAMES)}),
        solutions_layer(it, surface.positions @ CORNERS),
        Layer("marker", "points", handle, "marker", "Navigator", size=9, shape="diamond", drag="display.glide"),
    ]
    axes = Axis.around("", 0, 1, 0.1, visible=False), Axis.around("", 0, CORNERS[2, 1], 0.14, visible=False)
    return Scene(f"{look.version} triangle", axes, layers, zoomable=False, square=True)
