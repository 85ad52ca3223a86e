"""NSGA-II: survival by Pareto front, then by crowding distance."""

from dataclasses import dataclass

import numpy as np
import param

from paretoscope.engine.algorithms.base import Context
from paretoscope.engine.algorithms.evolution import nsga2_phases
from paretoscope.engine.algorithms.evolution.genetic import (
    Brood,
    GeneticAlgorithm,
    GeneticState,
    Mating,
    Solutions,
    tournaments,
)
from paretoscope.engine.algorithms.evolution.genetic_phases import GenerationTeller
from paretoscope.engine.algorithms.evolution.sorting import crowded_order, crowding_distances, fronts, seated
from paretoscope.engine.algorithms.layout import Ints, Layout, Record
from paretoscope.problems.problem import Array, Problem


@dataclass
class Ranked(GeneticState):
    standing: Array  # each member's place by ≺ₙ in the last selection, 0 for the best


class Nsga2(GeneticAlgorithm[Ranked]):
    key = "nsga2"
    title = "NSGA-II"
    summary = "The classic genetic algorithm: it keeps the least dominated solutions, and among them the least crowded."
    steps = (
        "Pick each parent by a tournament of two.",
        "Breed N children by crossover and mutation.",
        "Sort parents and children together into fronts.",
        "Measure each one's room on its front: the crowding distance.",
        "Keep the best fronts, and from the last those with most room.",
    )
    source = (
        "K. Deb, A. Pratap, S. Agarwal and T. Meyarivan, A Fast and Elitist Multiobjective Genetic Algorithm: NSGA-II "
        "(2002), doi:10.1109/4235.996017"
    )

    crossover_rate = param.Number(0.9)

    def state_layout(self, problem: Problem) -> Layout:
        N = self.population
        return Record("nsga2", Ranked, members=Solutions.layout(N, problem), standing=Ints(N, below=N))

    def new_state(self, members: Solutions) -> Ranked:
        return Ranked(members, np.zeros(0, dtype=int))

    def parents(self, state: Ranked, count: int, rng: np.random.Generator) -> Mating:
        return tournaments(state.members, state.standing, count, rng)

    def survivors(self, state: Ranked, pool: Solutions, context: Context, brood: Brood | None = None) -> Solutions:
        front = fronts(pool.F, pool.violation)  # i_rank, less 1
        crowding = crowding_distances(pool.F, front)  # i_distance
        order, places = crowded_order(front, crowding)
        rows = seated(order[: self.population], pool.F)
        state.standing = places[rows]
        if brood and (narrator := context.narrator):
            nsga2_phases.tell(GenerationTeller(narrator, context.problem, brood, pool, rows), front, crowding)
        return pool.taken(rows)
