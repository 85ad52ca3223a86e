"""Every variable of a Bézier curve against the curve's parameter t, with its control values as handles."""

import numpy as np

from paretoscope.app.views.drawing import Axis, Layer, Scene, separated
from paretoscope.app.views.look import Look
from paretoscope.engine.parts import Curve
from paretoscope.problems.problem import Array, Problem

PATH_POINTS = 30
PIECE_GAP = 0.06
MAX_NAMED = 6  # variables in the legend; more are told apart by hovering a handle


def height_scale(problem: Problem) -> tuple[Array, Array]:
    """(offset, unit) for each variable: its own values if all share one range, else the share of its range."""
    low, widths = problem.start_lower, problem.start_widths
    if np.ptp(low) == 0 and np.ptp(widths) == 0:
        return np.zeros_like(low), np.ones_like(low)
    return low, np.where(widths > 0, widths, 1.0)


def _paths(t: Array, heights: Array) -> Array:
    """(n_var, len(t), 2)"""
    return np.stack([np.broadcast_to(t, heights.T.shape), heights.T], axis=-1)


def _parameters(pieces: int, count: int) -> Array:
    """So many even values of t on each piece. Where pieces meet they stand a little apart, so that each can be held."""
    inset = PIECE_GAP if pieces > 1 else 0
    return (np.arange(pieces)[:, None] + np.linspace(inset, 1 - inset, count)).ravel() / pieces


def bezier_scene(problem: Problem, curve: Curve, look: Look) -> Scene:
    offset, unit = height_scale(problem)
    pieces, count = curve.polygons.shape
    t, knots = _parameters(pieces, PATH_POINTS), _parameters(pieces, count)
    controls = _paths(knots, (curve.control_points - offset) / unit)
    lines = _paths(t, (np.concatenate(curve.paths(PATH_POINTS)) - offset) / unit)
    variables = np.arange(problem.n_var)
    names = [variable.name for variable in problem.variables]
    colours = {"groups": variables.repeat(pieces), "group_names": names if len(names) <= MAX_NAMED else []}
    handles = {"groups": variables.repeat(len(knots)), "titles": np.repeat(names, len(knots)).tolist(), "upright": True}
    layers = [
        Layer(
            "polygons",
            "lines",
            separated(controls.reshape(-1, count, 2)),
            alpha=0.35,
            shape="dashed",
            glide=True,
            extra={"groups": variables.repeat(pieces)},
        ),
        Layer(
            "variables",
            "lines",
            separated(lines.reshape(-1, PATH_POINTS, 2)),
            legend="Variables",
            size=1.8,
            glide=True,
            extra=colours,
        ),
        Layer("marker", "rules", np.full((1, 2), look.position), "marker", "Navigator", size=2),
        Layer(
            "handles",
            "points",
            controls.reshape(-1, 2),
            legend="Control values",
            size=4.5 if problem.n_var <= MAX_NAMED else 2.8,
            shape="square",
            glide=True,
            drag="explore.drag_control_value",
            extra=handles,
        ),
    ]
    label = "Value" if (unit == 1).all() and not offset.any() else "Share of its range"
    heights = controls[..., 1]
    axes = Axis.around("Curve parameter t", 0, 1, 0.05), Axis.around(label, heights.min(), heights.max(), 0.2)
    return Scene(f"{look.version}", axes, layers)
