"""Run on a pymoo problem, and measure a front that pymoo wrote to a file. Needs pymoo."""

from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems.multi import BNH

from paretoscope.engine import Run
from paretoscope.engine.files.fronts import guess_roles, read_table, to_front

BUDGET = 3000

result = minimize(BNH(), NSGA2(pop_size=100), ("n_eval", BUDGET), seed=1)
np.savetxt("pymoo.csv", np.hstack([result.X, result.F]), delimiter=",", header="x1,x2,f1,f2")

run = Run(BNH(), "nsga2", population=100, max_evaluations=BUDGET)
ours = run.finish()
table = read_table(Path("pymoo.csv").read_bytes(), "pymoo.csv")
theirs = to_front(table, guess_roles(table, run.problem), run.problem)
print(f"hypervolume: {ours.hypervolume:.0f} here, {theirs.hypervolume(ours.reference):.0f} from pymoo")

polished = Run(BNH(), "mocops", population=100, initial=theirs.X, step_size=0.02).step(2000)
print(f"pymoo's front after 2,000 steps of MOCOPS: {polished.hypervolume:.0f}")
