"""What UHV-GOMEA, BezEA and the hybrid share: a GOMEA search that can be resized, edited and re-aimed."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import param

from paretoscope.engine.algorithms.base import Algorithm, Context
from paretoscope.engine.algorithms.layout import Layout, Record
from paretoscope.engine.algorithms.uhv.gomea import GenePool, LinkageSet, OptimalMixing
from paretoscope.engine.algorithms.uhv.individuals import Individuals, best_slot
from paretoscope.engine.algorithms.uhv.layouts import evolution_fields
from paretoscope.engine.algorithms.uhv.mixing_phases import MixingTeller
from paretoscope.engine.explaining.narrator import Narrator
from paretoscope.engine.steering.warp import Rewarp
from paretoscope.problems.problem import Array, InputError, Problem

BEZIER_PAPER = (
    "S. C. Maree, T. Alderliesten and P. A. N. Bosman, Ensuring Smoothly Navigable Approximation Sets by Bézier "
    "Curve Parameterizations in Evolutionary Bi-objective Optimization (2020), arXiv:2006.06449"
)
MAX_NUMBERS = 2_000_000  # in one array; a step holds several such
MAX_POPULATION = 2000
PRACTICAL_POPULATION, MODEST_POPULATION = 100, 40
SCATTER = 0.2  # of the distance that an edit spans


@dataclass
class Evolution:
    pool: GenePool
    best: Individuals  # the one on show: the best since the start or since the last edit
    edited_from: Array | None = None  # its X before an edit that the population has yet to follow
    unedited: Individuals | None = None  # the best that edits replaced; it returns if they converge to less


AnyEvolution = TypeVar("AnyEvolution", bound=Evolution)


def set_size_setting() -> param.Integer:
    return param.Integer(
        10, bounds=(2, 200), softbounds=(2, 50), label="Set size p", doc="The number of solutions on the front."
    )


def guideline(dimension: int, separable: bool) -> int:
    """The published population size for linkage sets of this many variables."""
    return int(10 * math.sqrt(dimension)) if separable else 17 + int(3 * dimension**1.5)


def practical_population(problem: Problem, rows: int = 1) -> int:
    """For linkage sets of this many rows: the guideline for interacting variables, where that is affordable.

    A population that falls short of it learns its correlations poorly, so beyond that a small one does better.
    """
    interacting, separable = (guideline(rows * problem.n_var, separable) for separable in (False, True))
    affordable = MODEST_POPULATION if problem.costly else PRACTICAL_POPULATION
    return interacting if interacting <= affordable else max(MODEST_POPULATION, separable)


class GomeaMethod(Algorithm[AnyEvolution]):
    source = BEZIER_PAPER
    max_objectives = 2

    set_size = set_size_setting()
    population = param.Integer(
        30,
        bounds=(6, MAX_POPULATION),
        softbounds=(10, 300),
        label="Population N",
        doc="The number of sets or curves. More of them cope better with local optima and interacting variables.",
    )

    def height(self) -> int:
        """The number of rows in an individual."""
        return int(self.set_size)

    def first_linkage(self) -> list[LinkageSet]:
        return [LinkageSet(np.arange(self.height()))]

    def evaluate(self, X: Array, context: Context) -> Individuals:
        """Whole individuals. X becomes theirs, and its rows may be reordered."""
        raise NotImplementedError

    def fitness(self, Y: Array, context: Context) -> Array:
        raise NotImplementedError

    def assess(self, population: Individuals, context: Context, X: Array, slots: Array, rows: Array) -> Individuals:
        """The individuals in `slots` with X in `rows`. The result's X holds those rows alone."""
        return self.evaluate(X, context)

    def edited(self, individual: Individuals, row: int, x: Array, context: Context) -> Individuals:
        """A copy with x in `row`, and the rows still in their order."""
        raise NotImplementedError

    def check(self, problem: Problem) -> None:
        if (numbers := self.population * self.set_size * problem.n_var) > MAX_NUMBERS:
            raise InputError(
                f"population × set_size × variables is {numbers:,}, above the limit of {MAX_NUMBERS:,}; lower one."
            )

    def default_budget(self, problem: Problem) -> int:
        return 200_000

    def evolution_layout(self, problem: Problem, tree: bool = False) -> dict[str, Layout]:
        sizes = self.population, self.height(), self.set_size, problem.n_var
        return evolution_fields(*sizes, self.first_linkage(), tree)

    def state_layout(self, problem: Problem) -> Layout:
        return Record("evolution", Evolution, **self.evolution_layout(problem))

    def new_pool(self, X: Array, context: Context) -> GenePool:
        population = self.evaluate(X.reshape(-1, self.height(), context.problem.n_var), context)
        linkage = self.first_linkage()
        max_stretch, stretches = 25 + len(linkage[0].rows) * context.problem.n_var, np.zeros(len(population), np.int64)
        return GenePool(population.take(population.ranking()), linkage, max_stretch, stretches)

    def first_pool(self, context: Context) -> tuple[GenePool, Individuals]:
        """The pool of iteration 0, and its best. The user's starting set makes up the first individual."""
        first = context.first_points(self.height())
        pool = self.new_pool(np.vstack([first, context.uniform((self.population - 1) * self.height())]), context)
        return pool, pool.population.take([0])

    def prepare(self, pool: GenePool) -> None:
        """Called before each generation."""

    def teller(self, narrator: Narrator, context: Context, state: AnyEvolution) -> MixingTeller:
        raise NotImplementedError

    def step(self, state: AnyEvolution, context: Context) -> None:
        self.evolve(state, context)

    def evolve(self, state: AnyEvolution, context: Context) -> MixingTeller | None:
        """One generation. Returns who told it, if it is being explained."""
        self.follow_edit(state, context)
        self.prepare(state.pool)
        assess = partial(self.assess, state.pool.population, context)
        teller = self.teller(context.narrator, context, state) if context.narrator else None
        state.best = OptimalMixing(state.pool, assess, context, teller).run(state.best)
        if state.pool.converged and state.unedited:
            state.best, state.unedited = state.unedited.champion(state.best), None
        if teller:
            teller.tell(state.best)
        return teller

    def converged(self, state: AnyEvolution) -> bool:
        return state.pool.converged and state.edited_from is None

    def move(self, state: AnyEvolution, context: Context, index: int, x: Array) -> None:
        if state.edited_from is None:
            state.edited_from = state.best.X[0]
            state.unedited = state.best.champion(state.unedited or state.best)
        state.best = self.edited(state.best, index, x, context)

    def follow_edit(self, state: AnyEvolution, context: Context) -> None:
        """Alone among the others, an edited individual would be overwritten at once. So they all move to it."""
        if state.edited_from is not None:
            self._regroup(state, context, state.best.X[0] - state.edited_from)
            state.edited_from = None

    def _regroup(self, state: AnyEvolution, context: Context, spans: Array) -> None:
        """Search anew around the individual on show, with the population's spread plus a share of the longest span."""
        problem, old = context.problem, state.pool.population
        widths = problem.start_widths
        reach = np.sqrt((np.divide(spans, widths, out=np.zeros_like(spans), where=widths > 0) ** 2).mean(axis=1)).max()
        # Without a floor, an edit of no length would leave a converged population with no spread at all.
        noise = context.rng.standard_normal(old.X.shape) * widths * max(SCATTER * reach, 1e-6)
        offsets = old.X - old.X[best_slot(old.fitness)] + noise
        offsets[0] = 0
        state.pool = self.new_pool((state.best.X + offsets).clip(problem.lower, problem.upper), context)
        state.best = state.pool.population.take([0])

    def rewarped(self, state: AnyEvolution, context: Context, change: Rewarp) -> AnyEvolution:
        """Starting again would throw away the population, and with it the Gaussians."""
        population, before = state.pool.population, state.best.X[0]
        designs = population.X if self.movable == "solution" else None
        population.Y[..., :2] = change.convert(population.Y[..., :2], designs)
        population.fitness = self.fitness(population.Y, context)
        state.best, state.unedited = self.evaluate(change.X[None].copy(), context), None
        if change.jumps:
            state.edited_from = before
        elif change.asked or state.pool.converged:
            self.adjust(state, context, {"reference"})
        return state

    def adjust(self, state: AnyEvolution, context: Context, changed: set[str]) -> None:
        pool = state.pool
        if "reference" in changed:
            for individuals in filter(None, (pool.population, state.best, state.unedited)):
                individuals.fitness = self.fitness(individuals.Y, context)
            # The optimum has moved, and the population may have no spread left to follow: treat it as a small edit.
            if state.edited_from is None:
                state.edited_from = state.best.X[0] + SCATTER * (state.best.X[0].mean(axis=0) - state.best.X[0])
        if "population" in changed:
            kept = pool.population.take(pool.population.ranking()[: self.population])
            if missing := self.population - len(kept):
                X = context.uniform(missing * self.height()).reshape(missing, self.height(), -1)
                kept, pool.converged = kept.joined(self.evaluate(X, context)), False
            pool.population, pool.stretches = kept, np.zeros(self.population, np.int64)
