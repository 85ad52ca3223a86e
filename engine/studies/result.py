"""Making one run of a study, and what is kept of it."""

import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paretoscope.engine.indicators import MAX_EXACT_OBJECTIVES
from paretoscope.engine.run import Run, timeline_of
from paretoscope.engine.studies.jobs import RELEASE, Job, Reading, algorithm_of, build_problem
from paretoscope.engine.studies.measures import EVALUATIONS_TO_TARGET, HYPERVOLUME
from paretoscope.problems.problem import InputError

TRACE_POINTS = 50
ESTIMATED_TRACE_POINTS = 6  # an estimate of the hypervolume can cost more than the whole run
MAX_FRONT_POINTS = 1000


@dataclass(frozen=True)
class Result:
    """Plain JSON throughout."""

    definition: dict[str, Any]  # `Trial.definition`
    seed: int
    values: dict[str, float | None] = field(default_factory=dict)  # by reading, as "hypervolume@50"; None if empty
    evaluations: int = 0
    iterations: int = 0
    seconds: float = 0.0  # of processor time; a worker's first run includes loading the compiled code
    trace: list[list[float]] = field(default_factory=list)  # rows of evaluations and hypervolume
    front: list[list[float]] = field(default_factory=list)  # in the user's signs; for two or three objectives
    error: str = ""

    @property
    def reached(self) -> bool:
        target, hypervolume = self.definition["target"], self.values.get(HYPERVOLUME.name)
        return target is not None and hypervolume is not None and hypervolume >= target

    def start(self) -> Run:
        """This run at iteration 0, to be watched."""
        return _start(self.definition, self.seed)


def perform(job: Job) -> Result:
    """Whatever goes wrong stays within this run's result."""
    try:
        return _perform(job)
    except (Exception, SystemExit) as error:
        message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return Result(job.definition, job.seed, error=message)


def _start(definition: dict[str, Any], seed: int) -> Run:
    kind = algorithm_of(definition)
    return Run(
        build_problem(definition["problem"]),
        kind,
        seed=seed,
        max_evaluations=definition["max_evaluations"],
        reference=definition["reference"],
        **kind.former_settings | definition["settings"],
    )


def _perform(job: Job) -> Result:
    if job.definition["release"] != RELEASE:
        raise InputError(f"The worker has Paretoscope {RELEASE}, and the study {job.definition['release']}.")
    began = time.thread_time()
    run, target = _start(job.definition, job.seed), job.definition["target"]
    # Thinning leaves at least half. More frames would only cost time: for a large network, a third of the run's.
    timeline_of(run).past.frames.max_items = 2 * TRACE_POINTS
    last = math.inf if job.definition["iterations"] is None else job.definition["iterations"]

    def reached() -> bool:
        return target is not None and run.current.hypervolume >= target

    values: dict[str, float | None] = {}
    readings = job.readings | {HYPERVOLUME.name: Reading(HYPERVOLUME)}
    for stop, name in sorted((last if r.at is None else min(r.at, last), name) for name, r in readings.items()):
        while run.index < stop and not reached() and run.advance():
            pass
        measure = readings[name].measure
        value = None if measure.name == EVALUATIONS_TO_TARGET.name and not reached() else measure.read(run)
        values[name] = float(value) if value is not None and math.isfinite(value) else None
    seconds = time.thread_time() - began

    final = run.current
    points = TRACE_POINTS if run.problem.n_obj < MAX_EXACT_OBJECTIVES else ESTIMATED_TRACE_POINTS
    frames = [frame for frame in run.history if frame.index < final.index] + [final]
    trace = [[frames[i].evaluations, frames[i].hypervolume] for i in _spaced(len(frames), points)]
    front = np.unique(final.F[final.non_dominated], axis=0)
    front = front[_spaced(len(front), MAX_FRONT_POINTS if run.problem.n_obj <= 3 else 0)]
    return Result(job.definition, job.seed, values, run.evaluations, run.index, seconds, trace, front.tolist())


def _spaced(count: int, most: int) -> list[int]:
    return list(np.linspace(0, count - 1, min(count, most)).round().astype(int))
