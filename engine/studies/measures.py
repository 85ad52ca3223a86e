"""The numbers that a study reads from a run."""

from collections.abc import Callable
from dataclasses import dataclass

from paretoscope.engine import indicators
from paretoscope.engine.run import Run
from paretoscope.problems.problem import InputError

NORMALISED_REFERENCE = 1.1


@dataclass(frozen=True)
class Measure:
    """`read` runs in a worker, so it is a module's function or a partial of one. Its value is stored under `name`."""

    name: str
    title: str
    read: Callable[[Run], float | None]
    maximize: bool = False
    format: str = ".3g"

    @property
    def heading(self) -> str:
        return self.title[0].upper() + self.title[1:]


def _hypervolume(run: Run) -> float:
    return run.current.hypervolume


def _gap(run: Run) -> float | None:
    last, problem = run.current, run.problem
    best = problem.best_hypervolumes.get(len(last.X))
    return None if best is None or tuple(last.reference) != problem.reference else best - last.hypervolume


def _relative_hypervolume(run: Run) -> float | None:
    last, problem = run.current, run.problem
    if problem.known_front is None:
        return None
    whole = indicators.hypervolume(problem.known_front * problem.signs, last.reference * problem.signs)
    return last.hypervolume / whole if whole else None


def _normalised_hypervolume(run: Run) -> float | None:
    problem = run.problem
    if problem.ideal is None or problem.nadir is None:
        return None
    ideal, nadir = problem.signs * problem.ideal, problem.signs * problem.nadir
    unit = (run.current.minimised - ideal) / (nadir - ideal)
    return indicators.hypervolume(unit, [NORMALISED_REFERENCE] * problem.n_obj)


def _smoothness(run: Run) -> float:
    return run.current.smoothness


def _front_distance(run: Run) -> float | None:
    return run.current.front_distance


def _igd_plus(run: Run) -> float | None:
    return run.current.igd_plus


def _evaluations(run: Run) -> float:
    return run.evaluations


HYPERVOLUME = Measure("hypervolume", "hypervolume", _hypervolume, True, ".6g")
GAP = Measure("gap", "gap to the best hypervolume", _gap)
RELATIVE_HYPERVOLUME = Measure("relative_hypervolume", "relative hypervolume", _relative_hypervolume, True, ".4f")
NORMALISED_HYPERVOLUME = Measure(
    "normalised_hypervolume", "normalised hypervolume", _normalised_hypervolume, True, ".4f"
)
SMOOTHNESS = Measure("smoothness", "smoothness", _smoothness, True, ".2f")
FRONT_DISTANCE = Measure("front_distance", "distance to the front", _front_distance)
IGD_PLUS = Measure("igd_plus", "IGD+", _igd_plus)
EVALUATIONS = Measure("evaluations", "evaluations", _evaluations, format=",.0f")
# The worker leaves this one empty for a run that ends short of its target.
EVALUATIONS_TO_TARGET = Measure("evaluations_to_target", "evaluations to the target", _evaluations, format=",.0f")

MEASURES = {
    measure.name: measure
    for measure in (
        HYPERVOLUME,
        GAP,
        RELATIVE_HYPERVOLUME,
        NORMALISED_HYPERVOLUME,
        SMOOTHNESS,
        FRONT_DISTANCE,
        IGD_PLUS,
        EVALUATIONS,
        EVALUATIONS_TO_TARGET,
    )
}


def get_measure(name: object) -> Measure:
    if not isinstance(name, str) or name not in MEASURES:
        raise InputError(f"There is no measure {name!r}. Choose from: {', '.join(MEASURES)}.")
    return MEASURES[name]
