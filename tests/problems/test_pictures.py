"""The built-in pictures are to scale, and stay on their sheet."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from paretoscope.problems import InputError, from_function, get_problem, parse_problem
from paretoscope.problems.formula.examples import EXAMPLES
from paretoscope.problems.pictures.engineering import truss_displacements
from paretoscope.problems.pictures.sheet import HEIGHT, PALE, STEEL, WELD, WIDTH

CAN = parse_problem(Path(__file__).parents[2] / "examples" / "can.txt")
DRAWN = [*map(get_problem, ("re21", "re23", "re25", "re32", "re33")), CAN, parse_problem(EXAMPLES["A drinks can"])]


def shapes(problem, x, tag, /, **wanted):
    root = ElementTree.fromstring(problem.picture(np.array(x, float)))
    return [each for each in root.findall(f"{{*}}{tag}") if wanted.items() <= each.attrib.items()]


def corners(polyline):
    return np.array([pair.split(",") for pair in polyline.get("points").split()], float)


def scale_of(problem, x):
    """Read from the picture's own ruler."""
    ruler = next(line for line in map(corners, shapes(problem, x, "polyline")) if line[0].tolist() == [8, HEIGHT - 12])
    (words,) = shapes(problem, x, "text", x=f"{ruler[-1, 0] + 4:.2f}", y=f"{HEIGHT - 6:.2f}")
    return (ruler[-1, 0] - 8) / float(words.text.split()[0])


def size(problem, x, fill):
    box = shapes(problem, x, "rect", fill=fill)[0]
    return np.array([float(box.get("width")), float(box.get("height"))]) / scale_of(problem, x)


def test_lengths_agree_with_the_ruler():
    assert size(CAN, [3, 11], PALE) == pytest.approx([6, 11], rel=1e-3)
    for radius, length in ((40, 180), (200, 240)):
        inside = size(get_problem("re23"), [16, 8, radius, length], PALE)
        assert inside == pytest.approx([length + 2 * radius, 2 * radius], rel=1e-3)
    assert size(get_problem("re32"), [0.5, 4, 8, 2], PALE) == pytest.approx([4 + 14, 8])
    assert size(get_problem("re32"), [0.5, 4, 8, 2], WELD) == pytest.approx([4, 8 + 2 * 0.5])
    assert size(get_problem("re33"), [60, 90, 2000, 12], STEEL)[1] == pytest.approx(90 - 60)
    spring, x = get_problem("re25"), [9, 1.2, 0.283]
    coils = shapes(spring, x, "polyline", stroke=STEEL)
    wire = float(coils[0].get("stroke-width"))
    assert len(coils) == 9 + 2
    assert np.array([np.ptp(corners(coils[3])[:, 1]) + wire, wire]) / scale_of(spring, x) == pytest.approx(x[1:], 1e-2)


def test_the_truss_sags_by_its_second_objective_and_a_shared_bar_stays_the_same():
    truss = get_problem("re21")
    X = np.random.default_rng(1).uniform(truss.lower, truss.upper, (20, 4))
    assert [-truss_displacements(x)[2, 1] for x in X] == pytest.approx(truss.evaluate(X)[:, 1])
    thin, thick = (shapes(truss, x, "polyline", stroke=STEEL) for x in ([1, 1.5, 2, 1], [3, 3, 2, 3]))
    assert [a.attrib == b.attrib for a, b in zip(thin, thick, strict=True)] == [False, False, True, False]
    lengths = [np.hypot(*np.diff(corners(bar), axis=0)[0]) / scale_of(truss, X[0]) for bar in thin]
    assert lengths == pytest.approx(200 * np.sqrt([4, 2, 2, 1]))


@pytest.mark.parametrize("problem", DRAWN, ids=lambda problem: problem.title)
def test_the_extreme_designs_stay_on_the_sheet(problem):
    for high in np.ndindex(*[2] * problem.n_var):
        x = problem.decode(np.where(high, problem.upper, problem.lower))
        points = [corners(each) for tag in ("polyline", "polygon") for each in shapes(problem, x, tag)]
        for box in shapes(problem, x, "rect"):
            left, top, width, height = (float(box.get(name)) for name in ("x", "y", "width", "height"))
            points.append([(left, top), (left + width, top + height)])
        assert ((np.vstack(points) >= 0) & (np.vstack(points) <= (WIDTH, HEIGHT))).all(), x


def test_only_a_can_is_drawn_as_one_and_its_unit_stays_text():
    text = CAN.recipe["text"]
    assert parse_problem(text.replace("soup can", "cone")).picture is None
    assert parse_problem(text.replace("radius", "r")).picture is None
    marked = parse_problem(text.replace("[cm]", "[<b>&]"))
    assert "11 <b>&" in [words.text for words in shapes(marked, [3, 11], "text")]


def test_a_picture_must_be_a_function():
    with pytest.raises(InputError, match="picture must be a function"):
        from_function(lambda x: (x[0], -x[0]), [(0, 1)], picture="<svg/>")
