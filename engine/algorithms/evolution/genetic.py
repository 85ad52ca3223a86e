"""What the genetic algorithms share: breed a generation, then let parents and children compete for the rows."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import param

from paretoscope.engine.algorithms.base import Algorithm, Context, Shown
from paretoscope.engine.algorithms.evolution.variation import offspring
from paretoscope.engine.algorithms.layout import Layout, Record, Size, solutions
from paretoscope.engine.evaluation.evaluator import Values
from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array, Problem


@dataclass
class Solutions:
    X: Array
    F: Array
    violation: Array

    @classmethod
    def layout(cls, count: Size, problem: Problem) -> Layout:
        declared = Record("solutions", cls, **solutions(count, problem.n_var, problem.n_obj))
        return declared.where(lambda found: len(found.F) and np.isfinite(found.F[np.isfinite(found.violation)]).all())

    def joined(self, other: "Solutions") -> "Solutions":
        return Solutions(
            np.concatenate((self.X, other.X)),
            np.concatenate((self.F, other.F)),
            np.concatenate((self.violation, other.violation)),
        )

    def taken(self, rows: Array) -> "Solutions":
        return Solutions(self.X.take(rows, axis=0), self.F.take(rows, axis=0), self.violation.take(rows))

    def credible(self) -> Array:
        """The rows that say most about where the front lies: the feasible ones, or else the least infeasible."""
        return np.flatnonzero(self.violation == self.violation.min())


@dataclass
class GeneticState:
    members: Solutions


class Mating(NamedTuple):
    stock: Solutions  # the members, then whatever else is bred from
    pairs: Array  # (k, 2) rows of the stock
    drawn: Array | None = None  # (2k, 2), the two that met in each parent's tournament


class Brood(NamedTuple):
    """The children of a generation, and how they came about."""

    mating: Mating
    crossed: Array  # the children before mutation
    X: Array
    bred: int  # the first so many come from their pair; an algorithm may make the rest in its own way


State = TypeVar("State", bound=GeneticState)


def evaluated(X: Array, context: Context) -> Solutions:
    return Solutions(X, *context.evaluate(X))


def random_pairs(rows: int, count: int, rng: np.random.Generator) -> Array:
    return (rng.random((count, 2)) * rows).astype(np.int64)


@kernel
def _winners(drawn: Array, standing: Array) -> Array:
    winners = np.empty(len(drawn), np.int64)
    for match in range(len(drawn)):
        first, second = drawn[match, 0], drawn[match, 1]
        winners[match] = first if standing[first] <= standing[second] else second
    return winners


def tournaments(members: Solutions, standing: Array, count: int, rng: np.random.Generator) -> Mating:
    """Binary tournament selection: each parent had a standing at least as low as a random rival's."""
    drawn = random_pairs(len(standing), 2 * count, rng)
    return Mating(members, _winners(drawn, standing).reshape(count, 2), drawn)


def _distribution_index(label: str, doc: str) -> Any:
    return param.Number(20, bounds=(0, 1000), softbounds=(1, 100), label=label, doc=doc)


class GeneticAlgorithm(Algorithm[State]):
    advanced: ClassVar[tuple[str, ...]] = ("crossover_rate", "crossover_index", "mutations", "mutation_index")
    movable = "solution"
    pace = 20

    population = param.Integer(
        100,
        bounds=(4, 2000),
        softbounds=(4, 500),
        label="Population",
        doc="The number N of solutions, and of children.",
    )
    crossover_rate = param.Number(
        1.0, bounds=(0, 1), label="Crossover rate", doc="The chance that a child mixes two parents."
    )
    crossover_index = _distribution_index("Crossover index", "The larger, the nearer a child lies to a parent.")
    mutations = param.Number(
        1.0,
        bounds=(0, 200),
        softbounds=(0, 5),
        label="Mutations",
        doc="How many of a child's variables mutate, on average; at most half of them do.",
    )
    mutation_index = _distribution_index("Mutation index", "The larger, the shorter the steps of a mutation.")

    def new_state(self, members: Solutions) -> State:
        """A state that `survivors` has yet to see."""
        raise NotImplementedError

    def parents(self, state: State, count: int, rng: np.random.Generator) -> Mating:
        """`count` pairs to breed from."""
        raise NotImplementedError

    def survivors(self, state: State, pool: Solutions, context: Context, brood: Brood | None = None) -> Solutions:
        """The next `population` members, out of a pool of the present ones and then the `brood`.

        This ends a generation, so it is also where that is told.
        """
        raise NotImplementedError

    def start(self, context: Context) -> State:
        state = self.new_state(evaluated(context.first_points(self.population), context))
        # This ranks the starting set and takes its measure, but iteration 0 shows it as it is.
        self.survivors(state, state.members, context)
        return state

    def step(self, state: State, context: Context) -> None:
        self._renew(state, context, self.population)

    def children(self, state: State, count: int, context: Context) -> Brood:
        problem, mating = context.problem, self.parents(state, count, context.rng)
        crossed, X = offspring(
            mating.stock.X,
            mating.pairs,
            problem.lower,
            problem.upper,
            float(self.crossover_rate),
            float(self.crossover_index),
            min(self.mutations / problem.n_var, 0.5),
            float(self.mutation_index),
            context.rng,
        )
        return Brood(mating, crossed, X, count)

    def _renew(self, state: State, context: Context, count: int) -> None:
        """R = P ∪ Q, parents and children, and then the next P out of R."""
        pool, brood = state.members, None
        if count > 0:
            brood = self.children(state, count, context)
            pool = pool.joined(evaluated(brood.X, context))
        state.members = self.survivors(state, pool, context, brood)

    def show(self, state: State, context: Context) -> Shown:
        return Shown(state.members.X, Values(state.members.F, state.members.violation))

    def adjust(self, state: State, context: Context, changed: set[str]) -> None:
        if "population" in changed:
            self._renew(state, context, self.population - len(state.members.X))

    def move(self, state: State, context: Context, index: int, x: Array) -> None:
        members, moved = state.members, evaluated(x[None], context)
        members.X[index], members.F[index], members.violation[index] = x, moved.F[0], moved.violation[0]
