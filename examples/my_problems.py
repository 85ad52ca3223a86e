"""A problem from a Python function. To put it in the app's menu: paretoscope serve my_problems.py"""

from paretoscope.engine import Run
from paretoscope.problems import from_function


def shelf(x):
    """A glued shelf that is light, yet carries much."""
    thickness, boards = x
    depth = thickness * boards
    mass = 0.12 * depth + 0.05 * boards
    load = 0.08 * depth**2
    return mass, load, depth - 40  # the objectives, then the constraint: met where it is <= 0


problem = from_function(
    shelf,
    bounds={"thickness": (4, 12), "boards": (1, 6)},
    objectives=["mass", "load"],
    maximize=["load"],
    integer=["boards"],
    constraints=["depth <= 40"],
    units={"thickness": "mm", "mass": "kg", "load": "kg"},
    costly=False,  # it is quick, so the app may also evaluate it for pictures
)

if __name__ == "__main__":
    it = Run(problem, "nsga2", population=40, max_evaluations=4000).finish()
    mass, load = it.F[it.order[-1]]
    print(f"The strongest shelf weighs {mass:.2f} kg and carries {load:.0f} kg.")
