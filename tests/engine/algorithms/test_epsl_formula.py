"""A relationship that the user writes as a formula."""

import numpy as np
import pytest

from paretoscope.engine import Run
from paretoscope.engine.algorithms.registry import get_algorithm
from paretoscope.engine.algorithms.settings import from_text
from paretoscope.engine.parts import Model
from paretoscope.problems import InputError, get_problem, parse_problem

pytestmark = pytest.mark.filterwarnings("error")

# Its Pareto set is y = 0.002·x², so the constant is far from 1, and y has a logarithmic scale.
PARABOLA = """
var x in [100, 500]
var y in [1, 1000] log
let off = (ln(y) - ln(0.002 * x^2))^2
minimize f = x / 500 + off
minimize g = 1 - x / 500 + off
"""


def constants(iteration):
    pairs = (line.split(" = ") for line in iteration.part(Model).structure if "bounds" not in line)
    return {name: float(value.replace("−", "-")) for name, value in pairs}


def test_the_constants_are_learned_in_the_problems_units_and_the_formula_always_holds():
    run = Run(
        parse_problem(PARABOLA), "epsl", structure="formula", equations="y = c * x^k", schedule=400, sample_size=20
    )
    for count in (0, 30, 140, 230):
        it = run.step(count)
        c, k = constants(it).values()
        np.testing.assert_allclose(it.X[:, 1], (c * it.X[:, 0] ** k).clip(1, 1000), rtol=2e-3)
    assert k == pytest.approx(2, abs=0.1)
    assert c * 300**k == pytest.approx(180, rel=0.03)


def test_a_frequency_is_found_without_a_starting_value_and_the_run_survives_a_file(tmp_path):
    settings = {"structure": "formula", "equations": "x[2] = a + b*sin(c*x1 + d)", "schedule": 600, "sample_size": 10}
    run = Run(get_problem("sine-set", n_var=2), "epsl", **settings)
    run.step(230)
    run.save(tmp_path / "wave.pareto")
    it = run.step(370)
    assert abs(constants(it)["c"]) == pytest.approx(10, abs=0.5)
    np.testing.assert_array_equal(Run.load(tmp_path / "wave.pareto").step(370).X, it.X)


@pytest.mark.parametrize(
    "formula",
    ["a2 = 2", "a2 = sqrt(c - a1)", "a2 = c / (a1 - a1)", "a2 = exp(exp(c*a1)); c = 9", "a2 = if(a1 < c, 2, d)", " ;"],
)
def test_formulas_without_constants_or_values_stay_within_the_bounds(formula):
    problem = get_problem("re21")
    X = Run(problem, "epsl", structure="formula", equations=formula, schedule=10, sample_size=5).step(12).X
    assert ((problem.lower <= X) & (problem.upper >= X)).all()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a2 = c*", "In “a2 = c\\*”: Expected"),
        ("a9 = c*a1", r"a9 is none of the variables \(a1, a2, a3, a4\)"),
        ("a2 = c*a1; a4 = a2", "a2 has a formula"),
        ("a2 = a1; a2 = a3", "a2 is given twice"),
        ("a2 = c*a1; k = 2", "no formula uses it"),
        ("a2 = c*a9", "a9 is none of the variables .* though it looks like one"),
        ("a2 = c*A3", "A3 is none of the variables"),
        ("a2 = __import__('os')", "has no meaning here"),
        ("a2 = " + "+".join(f"c{i}" for i in range(13)), "at most 12 constants"),
        ("a2 = a1" + "+1" * 300, "at most 500 characters"),
        (3, "equations must be text"),
    ],
)
def test_a_mistake_gets_a_sentence(formula, message):
    with pytest.raises(InputError, match=message):
        Run(get_problem("re21"), "epsl", structure="formula", equations=formula)


def test_a_starting_value_makes_a_constant_of_a_name_like_a_variable_s():
    run = Run(get_problem("re21"), "epsl", structure="formula", equations="a2 = a0 + a*a1; a0 = 2")
    assert run.current.part(Model).structure[1:] == ("a0 = 2", "a = 1")


def test_a_link_or_a_flag_keeps_the_text_as_typed():
    assert from_text(get_algorithm("epsl"), "equations", "T = C*x1") == "T = C*x1"
