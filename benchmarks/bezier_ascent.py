"""Bézier ascent beside a rival that has as many points and evaluations.

python benchmarks/bezier_ascent.py [--seeds 5] [--no-rivals] [PROBLEM ...]
"""

import argparse

import numpy as np

from paretoscope.engine import Run
from paretoscope.problems import get_problem

CURVE, PIECES, TRIANGLE = {"set_size": 10}, {"set_size": 20, "pieces": 5}, {"set_size": 55, "control_points": 4}
# The budgets are 300 steps with finite differences.
TUNED_ON = {
    "zdt1": (CURVE, 93_000),
    "zdt2": (CURVE, 93_000),
    "sine-set": (CURVE, 12_000),
    "zdt3": (PIECES, 186_000),
    "wfg2": (PIECES, 150_000),
    "dtlz2": (TRIANGLE, 214_500),
    "re37": (TRIANGLE, 82_500),
    "re34": (TRIANGLE, 99_000),
    "bi-sphere": (CURVE, 800),
}
OTHERS = {
    "re21": (CURVE, 15_000),
    "zdt4": (CURVE, 33_000),
    "re33": (TRIANGLE, 82_500),
    "wfg4": (TRIANGLE, 412_500),
    "dtlz7": (TRIANGLE, 379_500),
}
SIZES = {"bi-sphere": {"n_var": 10}, "wfg4": {"n_obj": 3}}


def volumes(problem, algorithm, budget, seeds, settings):
    """The hypervolume of the last iteration within the budget. For RE problems, in the unit box of the front."""
    found = []
    for seed in range(1, seeds + 1):
        run = Run(problem, algorithm, seed=seed, max_evaluations=budget, **settings)
        it = run.finish()
        found.append((run.rewind(it.index - 1) if it.evaluations > budget else it).hypervolume)
    return np.array(found) / (np.prod(problem.scale) if problem.name.startswith("re") else 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=[*TUNED_ON, *OTHERS])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--no-rivals", action="store_true")
    options = parser.parse_args()
    print("| Problem | Set | Evaluations | Bézier ascent: median (worst) | Rival: median |\n|---|---|--:|--:|--:|")
    for name in options.problems:
        settings, budget = (TUNED_ON | OTHERS)[name]
        problem = get_problem(name, **SIZES.get(name, {}))
        ours, p = volumes(problem, "bezier-ascent", budget, options.seeds, settings), settings["set_size"]
        beziers = [("bezea", {"set_size": p, "approach": approach}) for approach in (False, True)]
        rivals = [] if options.no_rivals else [("nsga3", {"population": p})] if problem.n_obj == 3 else beziers
        medians = [np.median(volumes(problem, rival, budget, options.seeds, own)) for rival, own in rivals]
        theirs = max(medians, default=np.nan)
        shape = "triangle" if problem.n_obj == 3 else "5 pieces" if "pieces" in settings else "curve"
        digits = 7 if name == "bi-sphere" else 5  # its mark of 120.79 lies just below the best possible, 120.7934
        cells = f"{np.median(ours):.{digits}g} ({ours.min():.{digits}g}) | {theirs:.5g}"
        print(f"| `{name}` | {shape}, p = {p} | {budget:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
