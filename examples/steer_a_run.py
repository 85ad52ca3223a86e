"""Step through a run, change it on the way, go back, save it and go on from the file."""

from paretoscope.engine import Run
from paretoscope.problems import get_problem

run = Run(get_problem("verhoef1"), "mocops", seed=1, max_evaluations=3000, population=50)
for it in run:
    if it.index == 1000:
        run.set(step_size=0.02)
    if it.index % 500 == 0:
        print(f"iteration {it.index:4}: hypervolume {it.hypervolume:.5f}")
straight = run.current

run.rewind(800)
run.save("wells.pareto")
repeated = Run.load("wells.pareto").finish()  # the change at iteration 1000 is made again
print(f"from the file: {repeated.hypervolume:.5f}; without a break: {straight.hypervolume:.5f}")
