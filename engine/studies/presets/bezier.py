"""The experiments of Maree, Alderliesten and Bosman (2020) on BezEA, with the published values of their Table 1."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from paretoscope.engine.algorithms.uhv.method import guideline
from paretoscope.engine.studies import Cell, Published, Study, StudyTable, Trial, measures
from paretoscope.engine.studies.presets.wfg_table import PAPER_SEEDS, Method, wfg_table

AS_PUBLISHED: dict[str, Any] = {"restart": False, "approach": False}
# The approach to the reference box was chosen on the first three.
VARIANT_PROBLEMS = ("zdt1", "zdt2", "zdt6", "zdt3", "bi-sphere", "sphere-rosenbrock", "sine-set", "re21")
WFG = {
    "MO-GOMEA*": Method(
        "mo-gomea",
        {"population": 200},
        (97.60, 110.09, 116.11, 111.88, 112.03, 113.86, 114.06, 110.70, 111.70),
        (0.7, 0.0, 0.1, 0.8, 0.1, 0.3, 0.1, 0.2, 0.5),
    ),
    "UHV-GOMEA (Lm)": Method(
        "uhv-gomea",
        {"population": 200},
        (93.62, 110.38, 116.42, 112.37, 111.86, 114.23, 114.32, 111.24, 111.46),
        (1.7, 1.0, 0.1, 0.7, 0.3, 0.2, 0.1, 0.3, 0.1),
    ),
    "BezEA, q = 2": Method(
        "bezea",
        AS_PUBLISHED | {"population": 200, "control_points": 2},
        (90.35, 97.74, 116.50, 111.59, 112.17, 114.34, 114.37, 111.07, 110.19),
        (1.1, 0.0, 0.0, 1.3, 0.0, 0.1, 0.0, 0.1, 0.7),
    ),
    "BezEA, q = 3": Method(
        "bezea",
        AS_PUBLISHED | {"population": 200, "control_points": 3},
        (90.37, 97.85, 116.50, 112.19, 112.19, 113.02, 114.38, 111.14, 109.36),
        (1.2, 0.0, 0.0, 1.3, 0.0, 0.3, 0.0, 0.0, 2.9),
    ),
}
SMOOTHNESS = {
    "MO-GOMEA*": (0.76, 0.86, 0.93, 0.75, 0.66, 0.88, 0.94, 0.79, 0.68),
    "UHV-GOMEA (Lm)": (0.67, 0.66, 0.71, 0.69, 0.63, 0.72, 0.66, 0.67, 0.68),
    "BezEA, q = 2": (1.0,) * 9,
    "BezEA, q = 3": (0.99, 0.98, 1.00, 0.98, 1.00, 0.99, 1.00, 1.00, 0.98),
}


def _curve_sweep(full: bool) -> StudyTable:
    cells = []
    for q in range(2, 11):
        settings = AS_PUBLISHED | {"control_points": q, "population": guideline(2 * q, separable=False)}
        setup = Trial("curve-ps", "bezea", settings | {"set_size": 10}, 2_000_000 if full else 200_000)
        cells.append(Cell(str(q), "Gap to the best hypervolume", setup))
        cells.append(Cell(str(q), "Smoothness", setup, measure=replace(measures.SMOOTHNESS, format=".4f")))
    title = "BezEA on curve-ps, p = 10"
    return StudyTable("curve", title, cells, PAPER_SEEDS if full else 3, measures.GAP, "median", "Control points")


def _bi_sphere(full: bool) -> StudyTable:
    n, cells = 10, []
    for p in (10, 100) if full else (10,):
        # Each method, and the number of variables that it changes together.
        methods: dict[str, tuple[str, Mapping[str, Any], int]] = {
            "MO-GOMEA*": ("mo-gomea", {}, n),
            "UHV-GOMEA (Lm)": ("uhv-gomea", {"linkage": "marginal"}, n),
            "UHV-GOMEA (Lf)": ("uhv-gomea", {"linkage": "full"}, p * n),
            "BezEA, q = 2": ("bezea", AS_PUBLISHED | {"control_points": 2}, 2 * n),
            "BezEA, q = 3": ("bezea", AS_PUBLISHED | {"control_points": 3}, 3 * n),
        }
        for label, (algorithm, settings, dimension) in methods.items():
            sizes = {"set_size": p, "population": guideline(dimension, separable=True)}
            setup = Trial({"name": "bi-sphere", "n_var": n}, algorithm, {**settings, **sizes}, 20_000 * p)
            cells.append(Cell(str(p), label, setup))
    title = "Bi-sphere, 10 variables, 20,000 p evaluations"
    return StudyTable("bi-sphere", title, cells, PAPER_SEEDS if full else 3, measures.GAP, "median", "Set size p")


def _smoothness(wfg: StudyTable) -> StudyTable:
    cells = [replace(cell, published=Published(SMOOTHNESS[cell.column][int(cell.row[-1]) - 1])) for cell in wfg.cells]
    return replace(wfg, name="smoothness", title=f"Smoothness on {wfg.title}", cells=cells, measure=measures.SMOOTHNESS)


def _variants(full: bool) -> StudyTable:
    variants = {"The paper's": AS_PUBLISHED, "Ours: approach": {}, "Ours: approach and shrinkage": {"shrinkage": True}}
    cells = [
        Cell(name, label, Trial(name, "bezea", settings))
        for name in VARIANT_PROBLEMS
        for label, settings in variants.items()
    ]
    title = "BezEA's variants, q = 3, p = 10, 200,000 evaluations"
    return StudyTable("variants", title, cells, PAPER_SEEDS if full else 3, statistic="median", compare=True)


def study(full: bool) -> Study:
    wfg = wfg_table("wfg", "WFG", WFG, full)
    tables = [_curve_sweep(full), _bi_sphere(full), wfg, _smoothness(wfg), _variants(full)]
    if full:  # the quick budget ends before the first restart
        restarting = {
            label: method._replace(settings={**method.settings, "restart": True})
            for label, method in WFG.items()
            if method.algorithm == "bezea"
        }
        tables.append(wfg_table("restarts", "WFG, with restarts", restarting, full))
        line = WFG["BezEA, q = 2"]
        shrunk = {"Ours: q = 2 with shrinkage": line._replace(settings={**line.settings, "shrinkage": True})}
        tables.append(wfg_table("shrinkage", "WFG, with a shrunk covariance", shrunk, full))
        others = {label: method for label, method in WFG.items() if method.algorithm != "bezea"}
        tables.append(wfg_table("tenth", "WFG, with a tenth of the paper's budget", others, full, 10**6))
    return Study("BezEA (Maree, Alderliesten and Bosman, 2020)", tables)
