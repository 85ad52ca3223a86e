"""Five of the RE problems. Each keeps one scale, so that designs can be compared, until one outgrows the sheet."""

import math

import numpy as np

from paretoscope.problems.pictures.sheet import FAINT, FORCE, INK, PALE, STEEL, WELD, WIDTH, DrawingSheet
from paretoscope.problems.problem import Array

ROOT_2 = math.sqrt(2)
BARS = ((0, 2), (3, 2), (0, 3), (1, 3))  # between the upper support, the lower one, the tip and the lower joint
SAG_MAGNIFIED = 1000
LONGEST_SPRING = 14.0  # inches, the problem's limit


def truss_displacements(areas: Array) -> Array:
    """In cm, for each joint. Under the loads drawn, the bars carry F, −√2 F, −√2 F and −F, and FL/E is 0.01 cm³."""
    top, outer, inner, bottom = 0.01 * np.array([2, -2, -2, -1]) / areas  # how much each bar lengthens
    joint = bottom, bottom - ROOT_2 * inner
    return np.array([(0, 0), (0, 0), (top, ROOT_2 * outer + sum(joint) - top), joint])


def truss(areas: Array) -> str:
    sheet, scale = DrawingSheet(), 0.44
    joints = np.add((24, 32), scale * np.array([(0, 0), (0, 200), (400, 0), (200, 200)]))
    loaded = joints + truss_displacements(areas) * (1, -1) * SAG_MAGNIFIED * scale
    sheet.wall(24, 16, 136)
    for ends, area in zip(BARS, areas, strict=True):
        sheet.line(joints[list(ends)], STEEL, 3.4 * area)
    for ends in BARS:
        sheet.line(loaded[list(ends)], INK, 0.9, stroke_dasharray="3 2.5")
    for x, y in joints:
        sheet.add("circle", cx=x, cy=y, r=5.4, fill="#fff", stroke=INK, stroke_width=1.2)
    for joint, outward, length in ((2, (0, -1), 20), (3, (0, 1), 26), (3, (1, 0), 20)):
        sheet.force(*(joints[joint] + np.outer([7 + length, 7], outward)))
    for x, y, words in ((210, 12, "F"), (100, 141, "2F"), (146, 120, "F")):
        sheet.text(x, y, words, FORCE)
    for bar, (x, y) in enumerate(((108, 17), (192, 88), (98, 60), (58, 106))):
        sheet.text(x, y, f"a{bar + 1} {areas[bar]:.2f}", INK)
    sheet.ruler(scale, "cm")
    sheet.text(WIDTH - 6, 146, "width shows area", anchor="end")
    sheet.remark(f"dashed: sag × {SAG_MAGNIFIED:,}")
    return sheet.svg()


def pressure_vessel(design: Array) -> str:
    shell, head, radius, length = design[0] / 16, design[1] / 16, design[2], design[3]
    outer = radius + max(shell, head)
    sheet, scale = DrawingSheet(), min(0.56, 200 / (length + 2 * outer), 108 / (2 * outer))
    ground, x = 134.0, 134.0
    y = ground - outer * scale
    # A capsule for the heads, a tube for the shell, and the hollow of both on top.
    for wall, fill in ((head, STEEL), (0.0, PALE)):
        round_end = (radius + wall) * scale
        sheet.box(
            x, y, length * scale + 2 * round_end, 2 * round_end, fill, rx=round_end, stroke=STEEL, stroke_width=0.5
        )
    sheet.box(x, y, length * scale, 2 * (radius + shell) * scale, INK)
    sheet.box(x, y, length * scale, 2 * radius * scale, PALE)
    sheet.line([(6, ground), (WIDTH - 6, ground)], width=0.6)
    _person(sheet, 18, ground, 69 * scale)
    sheet.text(x, 144, f"radius {radius:.1f}, length {length:.1f}", INK)
    # The walls are hardly a line at this scale, so they are shown again, larger.
    for left, name, thickness, fill in ((8, "shell", shell, INK), (126, "heads", head, STEEL)):
        sheet.box(left + 2 * thickness, 12, 4 * thickness, 14, fill)
        sheet.text(left + 4 * thickness + 5, 12, f"{name} {round(16 * thickness)}/16″", INK, "start")
    sheet.ruler(scale, "in")
    return sheet.svg()


def _person(sheet: DrawingSheet, x: float, ground: float, height: float) -> None:
    strokes = ([(-9, 0), (0, 45), (9, 0)], [(0, 45), (0, 82)], [(-13, 48), (0, 78), (13, 48)])
    for stroke in strokes:
        sheet.line(np.add((x, ground), np.array(stroke) * (height / 100, -height / 100)), FAINT, height / 16)
    sheet.add("circle", cx=x, cy=ground - 0.92 * height, r=0.08 * height, fill=FAINT)


def coil_spring(design: Array) -> str:
    coils, outside, wire = design
    solid = 1.05 * (coils + 2) * wire
    free = solid + 1000 * 8 * coils * outside**3 / (11_500_000 * wire**4)
    length = min(free, max(LONGEST_SPRING, solid))
    sheet, scale = DrawingSheet(), min(64, 204 / length, 116 / outside)
    # The coil at each end is closed and does not spring; the others share the rest of the length.
    turns = np.linspace(0, coils + 2, round(2 * (coils + 2)) * 8 + 1)
    along = np.interp(
        turns, [0, 1, coils + 1, coils + 2], [wire / 2, wire * 1.5, length - wire * 1.5, length - wire / 2]
    )
    along -= 0.04 * (outside - wire) * np.sin(2 * np.pi * turns)  # seen a little from one end
    path = np.column_stack([18 + along * scale, 82 + np.cos(2 * np.pi * turns) * (outside - wire) / 2 * scale])
    halves = [path[start : start + 9] for start in range(0, len(path) - 1, 8)]
    sheet.wall(18, 22, 142)
    for arcs, color in ((halves[1::2], "#a5b8dd"), (halves[::2], STEEL)):
        for arc in arcs:
            sheet.line(arc, color, wire * scale, stroke_linecap="round")
    end = 18 + length * scale
    sheet.line([(end, 79 - outside / 2 * scale), (end, 85 + outside / 2 * scale)], INK, 1.2)
    sheet.force((end + 17, 82), (end + 2, 82))
    sheet.text(WIDTH / 2, 11, f"{coils:g} + 2 coils, D {outside:.2f}, w {wire:g}", INK)
    sheet.ruler(scale, "in")
    sheet.remark(f"{free:,.1f} in long" if length == free else f"squeezed from {free:,.0f} in")
    return sheet.svg()


def welded_beam(design: Array) -> str:
    sheet, scale, y = DrawingSheet(), 6.0, 84.0
    weld, length, height, width = design * scale
    edge, overhang, section = 70.0, 14 * scale, 194.0
    outline: dict[str, str | float] = {"stroke": STEEL, "stroke_width": 0.8}
    # From the side: the bar lies on its support for the length of the weld, and overhangs by 14 in.
    sheet.box(edge - 32, y, 64, 124, "#dde1e8")
    sheet.box(edge - length / 2, y, length, height + 2 * weld, WELD)
    sheet.box(edge + (overhang - length) / 2, y, overhang + length, height, PALE, **outline)
    sheet.force((edge + overhang - 1, y - height / 2 - 22), (edge + overhang - 1, y - height / 2 - 1))
    sheet.text(edge + overhang - 7, y - height / 2 - 16, "6,000 lb", FORCE, "end")
    # From the end: a fillet above the bar and one below it.
    sheet.box(section - 6, y, 12, 124, "#dde1e8")
    for side in (-1, 1):
        sheet.polygon(np.add((section, y + side * height / 2), [(0, 0), (weld, 0), (0, side * weld)]), WELD)
    sheet.box(section + width / 2, y, width, height, PALE, **outline)
    sheet.text(6, 11, "weld {:.2f} × {:.2f}".format(*design[:2]), INK, "start")
    sheet.text(WIDTH - 6, 11, "bar {:.2f} × {:.2f}".format(*design[2:]), INK, "end")
    sheet.ruler(scale, "in")
    sheet.remark("side and end")
    return sheet.svg()


def disc_brake(design: Array) -> str:
    inner, outer, force, surfaces = design
    sheet, scale, y = DrawingSheet(), 0.54, 85.0
    middle, width = (outer + inner) / 2 * scale, max(outer - inner, 0) * scale
    # The face: one ring.
    sheet.add("circle", cx=66, cy=y, r=middle, fill="none", stroke=STEEL, stroke_width=width)
    sheet.add("circle", cx=66, cy=y, r=inner * scale, fill="none", stroke=INK, stroke_width=0.6)
    # In section: plates take turns, and rub where two meet. A last one that is thinner stands for a fraction.
    wall, plate = 138.0, 3.2
    sheet.wall(wall, 22, 148)
    for number in range(math.ceil(surfaces) + 1):
        thickness = plate * min(surfaces + 1 - number, 1)
        for side in (-1, 1):
            fill = WELD if number % 2 else STEEL
            sheet.box(wall + number * plate + thickness / 2, y + side * middle, thickness, width, fill)
    end = wall + (surfaces + 1) * plate + 1
    for side in (-1, 1):
        sheet.force((end + force / 100, y + side * middle), (end, y + side * middle))
    sheet.text(WIDTH - 6, y, f"{force:,.0f} N", FORCE, "end")
    sheet.text(6, 11, f"radii {inner:.0f} to {outer:.0f}", INK, "start")
    sheet.text(WIDTH - 6, 11, f"{surfaces:.1f} surfaces", INK, "end")
    sheet.ruler(scale, "mm")
    sheet.remark("face and section" if width else "no ring is left")
    return sheet.svg()


PICTURES = {"re21": truss, "re23": pressure_vessel, "re25": coil_spring, "re32": welded_beam, "re33": disc_brake}
