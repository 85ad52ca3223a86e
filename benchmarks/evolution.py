"""NSGA-II, NSGA-III and MOEA/D beside pymoo's, in speed and in quality. Times are process CPU time.

With --full, pymoo's MOEA/D also gets all 1000 generations. Most of the time is pymoo's: some minutes.
"""

import sys
import time

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from paretoscope.engine import Run
from paretoscope.engine.indicators import hypervolume
from paretoscope.problems import from_pymoo, get_problem
from paretoscope.problems.shapes import simplex

FULL = "--full" in sys.argv
DTLZ2 = get_problem("dtlz2", n_obj=3)
CONSTRAINED = {"bnh": 3, "tnk": 3, "osy": 21, "welded_beam": 21}  # seeds: runs on the last two vary far more


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def race(label, algorithm, peer, generations, target, **settings):
    """pymoo counts the starting set as a generation."""
    Run(DTLZ2, algorithm, **settings).step(2)
    ours, last = timed(lambda: Run(DTLZ2, algorithm, **settings).step(generations - 1))
    theirs, result = timed(minimize, pymoo_problem("dtlz2", n_var=12, n_obj=3), peer, ("n_gen", generations), seed=1)
    F = result.pop.get("F")
    print(
        f"{label:11}{generations:12}{ours:8.3f}{theirs:8.2f}{theirs / ours:7.1f}×{target:7}×"
        f"{last.hypervolume:10.4f}{hypervolume(F, DTLZ2.reference):8.4f}"
        f"{last.front_distance:10.5f}{DTLZ2.front_distance(F).mean():9.5f}"
    )


def constrained(name, runs, generations=200):
    theirs = pymoo_problem(name)
    problem, seeds = from_pymoo(theirs), range(1, runs + 1)
    ours = [Run(problem, "nsga2", seed=seed).step(generations - 1).minimised for seed in seeds]
    peers = [minimize(theirs, NSGA2(100), ("n_gen", generations), seed=seed).F for seed in seeds]
    found = np.vstack(peers)
    reference = found.max(axis=0) + 0.1 * np.ptp(found, axis=0)
    own, peer = (np.median([hypervolume(F, reference) for F in fronts]) for fronts in (ours, peers))
    print(f"{name:12}{runs:3} seeds{own / peer:8.4f}")


def drag(n_obj, moves=100):
    run = Run(get_problem("dtlz2", n_obj=n_obj), "p-nsga2")
    run.step(50)

    def frame(share):
        run.set(preferences=[[[share] + [(1 - share) / (n_obj - 1)] * (n_obj - 1), 0.1]])
        return run.step()

    seconds = np.median([timed(frame, share)[0] for share in np.linspace(0.1, 0.9, moves)])
    print(f"{n_obj:2} objectives{1000 * seconds:7.2f} ms")


def main():
    weights = simplex(3, 105)
    print("DTLZ2 with three objectives; each pair is ours, then pymoo's")
    print(f"{'':11}{'generations':>12}{'seconds':>16}{'faster':>8}{'target':>8}{'hypervolume':>18}{'distance':>19}")
    race("nsga2", "nsga2", NSGA2(100), 1000, 20)
    race("nsga3", "nsga3", NSGA3(weights), 1000, 10)
    for aggregation, decomposition in (("tch", Tchebicheff()), ("pbi", PBI())):
        peer = MOEAD(weights, n_neighbors=20, decomposition=decomposition)
        race(f"moead {aggregation}", "moead", peer, 1000 if FULL else 150, 10, aggregation=aggregation)
    print("\nnsga2's median hypervolume over pymoo's after 20,000 evaluations (target 0.98)")
    for name, runs in CONSTRAINED.items():
        constrained(name, runs)
    print("\np-nsga2 in a drag: new preferences, one generation and its snapshot (30 frames a second allow 33 ms)")
    for n_obj in (2, 3, 15):
        drag(n_obj)


if __name__ == "__main__":
    main()
