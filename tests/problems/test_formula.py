import math
import pickle
import re
import warnings

import numpy as np
import pytest

from paretoscope.problems import FormulaError, InputError, parse_problem
from paretoscope.problems.adapters import from_recipe
from paretoscope.problems.formula import EXAMPLES
from paretoscope.problems.formula.operations import FUNCTIONS

GEAR = """\
# A gear
# Teeth are whole.
var width [mm] in [0.1, 5]
int teeth in [12, 60]
let area = width^2
minimize cost [€] = 2*area + teeth
maximize stiffness = sqrt(width) * teeth
subject to width * teeth >= 10  # or it breaks
"""
HEAD = "var x in [-9, 9]\nvar y in [-9, 9]\nminimize other = y\n"


def with_objective(expression):
    return parse_problem(f"{HEAD}minimize f = {expression}")


def test_every_kind_of_line():
    problem = parse_problem(GEAR)
    assert (problem.title, problem.description) == ("A gear", "Teeth are whole.")
    assert [(v.name, v.lower, v.upper, v.unit, v.integer) for v in problem.variables] == [
        ("width", 0.1, 5, "mm", False),
        ("teeth", 12, 60, "", True),
    ]
    assert [(f.name, f.unit, f.maximize) for f in problem.objectives] == [("cost", "€", False), ("stiffness", "", True)]
    assert problem.constraints == ("width * teeth >= 10",)
    X = np.array([[4.0, 20.0]])
    assert problem.function(X).tolist() == [[52, 40, -70]]
    assert problem.jacobian(X).tolist() == [[[16, 1], [5, 2], [-20, -4]]]
    assert problem.evaluate([4, 20.3]).tolist() == [[52, 40]]
    assert from_recipe(problem.recipe).formulas == problem.formulas
    assert pickle.loads(pickle.dumps(problem.function))(X).tolist() == [[52, 40, -70]]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -4),
        ("x^y^2", 512),
        ("x**-1", 0.5),
        ("12 / x / y", 2),
        ("1 - x - y", -4),
        ("x * -y", -6),
        ("(x + y) * 1e1 + .5", 50.5),
        ("max(x, 7, y) + min(x, y)", 9),
        ("hypot(x, y, 6)", 7),
        ("log(e^x) + log10(1000) + SIN(pi/2)", 6),
        ("mod(-x, y)", 1),
        ("other + 1", 4),
        ("7", 7),
        ("y² − x⁻¹ × 4 ÷ 2 + √4·π", 8 + 2 * math.pi),
        ("（x\u00a0＋\u200by）;", 5),
    ],
)
def test_values_at_2_and_3(expression, value):
    assert with_objective(expression).evaluate([[2, 3], [2, 3]])[:, 1] == pytest.approx([value] * 2)


@pytest.mark.parametrize("function", [*FUNCTIONS, "+", "-", "*", "/", "^"])
def test_slopes_agree_with_central_differences(function):
    a, b = "(0.1 + x*y)", "(y - x/3)"
    if function in FUNCTIONS:
        expression = f"{function}({', '.join([a, b][: len(FUNCTIONS[function].slopes)])})"
    else:
        expression = f"{a} {function} {b}"
    problem = with_objective(f"-x * {expression}")
    X = np.random.default_rng(1).uniform(0.3, 0.9, (20, 2))
    differences = [(problem.function(X + h) - problem.function(X - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
    np.testing.assert_allclose(problem.jacobian(X), np.stack(differences, axis=-1), rtol=1e-6, atol=1e-7)


def test_a_steep_term_spoils_no_other_slope_and_nothing_warns():
    with warnings.catch_warnings(action="error"):
        assert with_objective("sqrt(x) + 2*y").jacobian(np.array([[0.0, 1.0]])).tolist() == [[[0, 1], [math.inf, 2]]]
        assert with_objective("sqrt(max(x, 0)) + x").jacobian(np.array([[-1.0, 1.0]]))[0, 1, 0] == 1
        assert not np.isfinite(with_objective("log(x) / y + exp(999*x)").evaluate([[-1, 0], [5, 1]])[:, 1]).any()


def test_a_chain_of_comparisons_is_two_constraints():
    problem = parse_problem(f"{HEAD}Maximise f = x\ns.t. 1 ≤ x + y < 4")
    assert problem.constraints == ("1 ≤ x + y", "x + y < 4")
    assert problem.function(np.array([[2.0, 3.0]]))[0, 2:].tolist() == [-4, 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_files_read_as_the_text_does(encoding, tmp_path):
    path = tmp_path / "gear.txt"
    path.write_bytes(GEAR.replace("\n", "\r\n").encode(encoding))
    assert parse_problem(path).recipe == parse_problem(path.read_bytes()).recipe == {"text": GEAR}
    assert parse_problem(path).name == "gear"


def test_files_that_hold_no_text_are_refused(tmp_path):
    with pytest.raises(InputError, match="not plain text"):
        parse_problem(b"PK\x03\x04\x14\x00")
    with pytest.raises(InputError, match="cannot be read"):
        parse_problem(tmp_path / "absent.txt")


@pytest.mark.parametrize(
    ("line", "column", "reason"),
    [
        ("minimize f = 2x", 15, "product is written with"),
        ("minimize f = x +", 17, "the line ends"),
        ("minimize f = 3*(x + y", 16, "never closed"),
        ("minimize f = x)", 15, "end of the line"),
        ("minimize f = othre", 14, "did you mean other"),
        ("minimize f = sqr(x)", 14, "did you mean sqrt"),
        ("minimize f = sin(x, y)", 14, "one argument, not 2"),
        ("minimize f = sin x", 14, "needs brackets"),
        ("minimize f = 0,5*x", 15, "with a point"),
        ("minimize f = x + 1/0", 19, "undefined"),
        ("minimize f = 9^9^9^9", 17, "too large"),
        ("minimize f = 1e999", 14, "too large"),
        ("minimize f = __import__('os')", 25, "no meaning"),
        ("minimize f = x.real", 15, "no meaning"),
        ("minimize x = y", 10, "already in use"),
        ("minimize z^2", 11, "'=' after the name"),
        ("minimum f = x", 1, "Expected var"),
        ("var z in [5, 1]", 10, "above its upper bound"),
        ("int z in [0.2, 0.8]", 10, "No whole number"),
        ("var z in [0, x]", 14, "cannot depend"),
        ("var z in [0,5, 1]", 14, "two bounds"),
        ("subject to x = 1", 14, "allow a margin"),
        ("subject to x + y", 17, "<= or >="),
        ("# no second objective", 1, "at least two"),
    ],
)
def test_a_mistake_is_placed(line, column, reason):
    with pytest.raises(FormulaError, match=f"^Line 4, column {column}: .*{re.escape(reason)}") as caught:
        parse_problem(HEAD + line)
    assert (caught.value.line, caught.value.column) == (4, column)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("#" * 20_001, "20,000 characters"),
        (f"{HEAD}let f = {'(' * 5000}x", "nested at most"),
        (f"{HEAD}let f = {'-' * 5000}x", "nested at most"),
        (f"{HEAD}let f = {'x^' * 5000}x", "nested at most"),
        (f"{HEAD}let f = {'x/' * 5000}x", "nested at most"),
        ("\n".join(f"var x{i} in [0, 1]" for i in range(201)), "200 variables"),
        (HEAD + "\n".join(f"minimize f{i} = x" for i in range(15)), "15 objectives"),
        (HEAD + "subject to x <= 1\n" * 101, "100 constraints"),
        ("", "at least one variable"),
    ],
    ids=range(9),
)
def test_limits(text, reason):
    with pytest.raises(FormulaError, match=reason):
        parse_problem(text)


def test_chained_lets_and_long_sums_cost_no_more_than_their_text():
    lets = "\n".join(f"let a{i + 1} = a{i} + a{i}" for i in range(500))
    problem = parse_problem(f"{HEAD}let a0 = x\n{lets}\nminimize f = a500\nminimize g = {'+'.join('y' * 3000)}")
    X = np.ones((1200, 2))  # more than is taken in one piece
    assert (problem.function(X) == [1, 2.0**500, 3000]).all()
    assert (problem.jacobian(X[:300])[:, 1:] == [[2.0**500, 0], [0, 3000]]).all()


def test_mangled_texts_parse_or_get_a_formula_error():
    rng, parsed = np.random.default_rng(0), 0
    for _ in range(1500):
        text = list(GEAR)
        for place in rng.integers(len(text), size=2):
            text[place] = rng.choice([*"()[]^*-,.=<e1x²⁻√½① \n\\{", ""])
        try:
            problem = parse_problem("".join(text))
        except FormulaError:
            continue
        parsed += 1
        assert problem.jacobian(problem.upper[None]).shape[2] == problem.n_var
    assert 0 < parsed < 1500


@pytest.mark.parametrize(
    ("expression", "typeset"),
    [
        ("(x + 1)/y^2", r"\frac{x + 1}{y^{2}}"),
        ("x - (y - 1)", r"x - \left(y - 1\right)"),
        ("(-x)^2 * -y", r"\left(-x\right)^{2} \cdot \left(-y\right)"),
        ("(x/y)^2 + ((abs(x)))", r"\left(\frac{x}{y}\right)^{2} + \left|x\right|"),
        ("2e-3^x * sqrt(pi)", r"\left(2 \cdot 10^{-3}\right)^{x} \cdot \sqrt{{\pi}}"),
    ],
)
def test_typesetting_keeps_the_meaning(expression, typeset):
    assert with_objective(expression).formulas[1] == rf"\min\enspace f = {typeset}"


@pytest.mark.parametrize(
    ("name", "typeset"),
    [("x12", "x_{12}"), ("x₁", "x_{1}"), ("σ_max", r"σ_{\mathit{max}}"), ("fuel_used_", r"\mathit{fuel\_used\_}")],
)
def test_names_are_typeset(name, typeset):
    assert parse_problem(f"{HEAD}maximize {name} = x").formulas[1] == rf"\max\enspace {typeset} = x"


@pytest.mark.parametrize("title", EXAMPLES)
def test_examples_have_feasible_points(title):
    problem = parse_problem(EXAMPLES[title])
    Y = problem.function(np.random.default_rng(0).uniform(problem.lower, problem.upper, (200, problem.n_var)))
    assert problem.title == title
    assert np.isfinite(Y).all()
    assert (Y[:, problem.n_obj :] <= 0).all(axis=1).any()
