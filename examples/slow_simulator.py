"""A slow function that sometimes fails, evaluated eight points at a time."""

import time
from concurrent.futures import ThreadPoolExecutor

from paretoscope.engine import Run
from paretoscope.problems import from_function


def simulate(x):
    time.sleep(0.01)  # stands for waiting on another program
    if x[1] > 0.8:
        raise RuntimeError("the solver diverged")
    return x[0] + x[1] ** 2, (1 - x[0]) ** 2 + x[1] ** 2


def show_progress(done, total):
    print(f"{done} of {total}", end="\r")


if __name__ == "__main__":
    problem = from_function(simulate, [(0, 1), (0, 1)])
    # For a function that computes in Python itself, use a ProcessPoolExecutor.
    with ThreadPoolExecutor(8) as pool:
        run = Run(problem, "nsga2", population=24, max_evaluations=240, executor=pool, on_progress=show_progress)
        it = run.finish()
    print(f"{it.failures} of {it.evaluations} evaluations failed. The first: {run.first_error}")
