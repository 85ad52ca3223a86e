"""MO-GOMEA*: a clustered population feeds an archive, from which the best few are picked."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import numpy as np
import param

from paretoscope.engine.algorithms.base import Algorithm, Context, Shown
from paretoscope.engine.algorithms.layout import Layout
from paretoscope.engine.algorithms.mo_gomea.archive import ElitistArchive
from paretoscope.engine.algorithms.mo_gomea.clusters import constrained_ranks
from paretoscope.engine.algorithms.mo_gomea.generation import ClusteredGeneration, ClusteredSearch
from paretoscope.engine.algorithms.mo_gomea.phases import tell
from paretoscope.engine.algorithms.mo_gomea.subset import greedy_subset
from paretoscope.engine.algorithms.uhv.gomea import MIN_MULTIPLIER
from paretoscope.engine.algorithms.uhv.method import BEZIER_PAPER, MAX_NUMBERS, practical_population, set_size_setting
from paretoscope.engine.evaluation.evaluator import Values
from paretoscope.engine.parts import Archive, Distributions, Part, Population
from paretoscope.engine.steering.warp import Rewarp
from paretoscope.problems.problem import Array, InputError, Problem

MIN_POPULATION = 6  # so that a cluster has two members
MAX_INDIVIDUALS = 20_000
USUAL_INDIVIDUALS, USUAL_COSTLY_INDIVIDUALS = 2000, 100
MAX_SHOWN_POINTS, MAX_SHOWN_NUMBERS = 1000, 50_000
MIN_SPREAD = 1e-4  # of the starting range: a start that is narrower in some direction counts as flat


def _sample_of(count: int) -> Array:
    """Evenly spaced rows, few enough to draw."""
    return np.linspace(0, count - 1, min(count, MAX_SHOWN_POINTS)).round().astype(int)


def _opened_up(X: Array, context: Context) -> Array:
    """A Gaussian varies only what its members differ in, so a start on a spot, a line or a plane would stay on it.

    Repeated points become random ones; and if the rest is still flat, so does every second point.
    """
    problem = context.problem
    widths = problem.start_widths
    if context.initial is None or not (free := widths > 0).any():
        return X
    repeated = np.ones(len(X), dtype=bool)
    repeated[np.unique((X[:, free] / widths[free] / MIN_SPREAD).round(), axis=0, return_index=True)[1]] = False
    X[repeated] = context.uniform(int(repeated.sum()))
    unit = X[:, free] / widths[free]
    spreads = np.linalg.svd(unit - unit.mean(axis=0), compute_uv=False)[: len(X) - 1] / np.sqrt(len(X))
    if spreads.min() < MIN_SPREAD:
        X[1::2] = context.uniform(len(X) // 2)
    return X


class MoGomea(Algorithm[ClusteredSearch]):
    key = "mo-gomea"
    title = "MO-GOMEA*"
    summary = "Clusters along the front each learn a Gaussian; the best few solutions are picked from an archive."
    steps = (
        "Select the least dominated 35% of the population.",
        "Split them into overlapping clusters along the front.",
        "Fit a Gaussian to each, and sample it for the individuals nearby.",
        "Keep a sample that dominates, or earns a place in the archive.",
        "Pick the p solutions that add most hypervolume, one by one.",
    )
    source = BEZIER_PAPER
    advanced = ("archive_size",)
    max_objectives = 2
    pace = 5

    set_size = set_size_setting()
    population = param.Integer(
        30,
        bounds=(MIN_POPULATION, 2000),
        softbounds=(MIN_POPULATION, 300),
        label="Population N",
        doc="Individuals for each solution picked: the whole population holds p·N.",
    )
    archive_size = param.Integer(
        1000,
        bounds=(10, 5000),
        softbounds=(10, 2000),
        label="Archive size",
        doc="A grid thins the archive when it grows a quarter beyond this.",
    )

    @classmethod
    def suggest(cls, problem: Problem, chosen: Mapping[str, Any]) -> dict[str, Any]:
        individuals = USUAL_COSTLY_INDIVIDUALS if problem.costly else USUAL_INDIVIDUALS
        practical = individuals // chosen.get("set_size", cls.set_size)
        return {"population": max(MIN_POPULATION, min(practical_population(problem), practical))}

    def check(self, problem: Problem) -> None:
        individuals, most = self.set_size * self.population, min(MAX_INDIVIDUALS, MAX_NUMBERS // problem.n_var)
        if individuals > most:
            raise InputError(f"set_size × population may be at most {most:,} on this problem, not {individuals:,}.")

    def default_budget(self, problem: Problem) -> int:
        return 200_000

    def state_layout(self, problem: Problem) -> Layout:
        return ClusteredSearch.layout(self.set_size * self.population, 2 * self.set_size, problem.n_var)

    def start(self, context: Context) -> ClusteredSearch:
        X = _opened_up(context.first_points(self.set_size * self.population), context)
        values, archive = context.evaluate(X), ElitistArchive([])
        archive.offer(X, values)
        archive.tidy(self.archive_size)
        return ClusteredSearch(X, *values, np.zeros(len(X), dtype=int), archive)

    def step(self, state: ClusteredSearch, context: Context) -> None:
        narrator = context.narrator
        old = deepcopy(state) if narrator else state
        generation = ClusteredGeneration(state, context, 2 * self.set_size)
        generation.run()
        state.archive.tidy(self.archive_size)
        if narrator:
            tell(narrator, context, old, generation, self.show(state, context))

    def converged(self, state: ClusteredSearch) -> bool:
        return state.mixture is not None and bool((state.mixture.multipliers <= MIN_MULTIPLIER).all())

    def show(self, state: ClusteredSearch, context: Context) -> Shown:
        archive, mixture = state.archive, state.mixture
        decode, to_user = context.problem.decode, context.evaluate.to_user
        archived = archive.X
        X, F = np.vstack([archived, state.X]), np.vstack([archive.F, state.F])
        violation = np.concatenate([np.full(len(archived), archive.violation), state.violation])
        feasible = np.flatnonzero(violation == 0)
        # While nothing is feasible, the first row is the archive's least infeasible solution.
        chosen = (
            feasible[greedy_subset(F[feasible], self.set_size, context.evaluate.reference)] if len(feasible) else [0]
        )

        rows, kept = _sample_of(len(state.X)), _sample_of(len(archived))
        rows = rows[np.isfinite(state.violation[rows])]
        labels = mixture.labels[mixture.owners[rows]] if mixture else None
        parts: list[Part] = [
            Population(decode(state.X[rows]), to_user(state.F[rows]), labels),
            Archive(decode(archived[kept]), to_user(archive.F[kept])),
        ]
        if mixture:
            drawn = np.argsort(mixture.labels)[: max(1, MAX_SHOWN_NUMBERS // X.shape[1] ** 2)]
            parts.append(Distributions(mixture.means[drawn], np.array([mixture.covariance(k) for k in drawn])))
        return Shown(X[chosen], Values(F[chosen], violation[chosen]), tuple(parts), {"Archive size": len(archived)})

    def rewarped(self, state: ClusteredSearch, context: Context, change: Rewarp) -> ClusteredSearch:
        """The set on show is only a pick from the archive, so it is the population whose strays are brought in."""
        old, state.archive = state.archive, ElitistArchive([])
        state.archive.offer(old.X, Values(change.convert(old.F, old.X), np.full(len(old.F), old.violation)))
        if change.jumps:
            state.X = change.gather(state.X, state.F, state.violation)
            state.F, state.violation = context.evaluate(state.X)
            state.archive.offer(state.X.copy(), state.values)
        else:
            state.F = change.convert(state.F, state.X)
        state.archive.tidy(self.archive_size)
        if change.jumps or change.asked or self.converged(state):
            state.stretches[:], state.mixture, state.population_stretch = 0, None, 0
        elif state.mixture:
            state.mixture.F = change.convert(state.mixture.F)
        return state

    def adjust(self, state: ClusteredSearch, context: Context, changed: set[str]) -> None:
        if changed & {"set_size", "population"}:
            size = self.set_size * self.population
            kept = np.argsort(constrained_ranks(state.values), kind="stable")[:size]
            state.X, state.F, state.violation = state.X[kept], state.F[kept], state.violation[kept]
            if len(kept) < size:
                X = context.uniform(size - len(kept))
                values = context.evaluate(X)
                state.archive.offer(X, values)
                state.X, state.F = np.vstack([state.X, X]), np.vstack([state.F, values.F])
                state.violation = np.concatenate([state.violation, values.violation])
            state.stretches, state.mixture, state.population_stretch = np.zeros(size, dtype=int), None, 0
        if changed != {"reference"}:
            state.archive.tidy(self.archive_size)
