"""A table filled with the runs that have ended so far."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from paretoscope.engine.studies import statistics
from paretoscope.engine.studies.result import Result
from paretoscope.engine.studies.study import Cell, Table
from paretoscope.problems.problem import Array


class Entry:
    """One cell's runs and their statistics. These cover the runs that have a value, and are NaN if none has."""

    def __init__(self, table: Table, cell: Cell, results: Mapping[str, Result]) -> None:
        self.cell, self.reading = cell, table.reading(cell)
        ended = [results[key] for seed in range(1, table.seeds + 1) if (key := cell.setup.key(seed)) in results]
        self.complete = len(ended) == table.seeds
        self.runs = [result for result in ended if not result.error]
        self.failures = [result for result in ended if result.error]
        self.values = [value for run in self.runs if (value := run.values[self.reading.name]) is not None]
        self.mean = float(np.mean(self.values)) if self.values else math.nan
        self.median = float(np.median(self.values)) if self.values else math.nan
        self.deviation = float(np.std(self.values, ddof=1)) if len(self.values) > 1 else math.nan
        self.value = self.mean if table.statistic == "mean" else self.median
        self.successes = sum(run.reached for run in self.runs)
        self._sign = -1 if self.reading.measure.maximize else 1

    @property
    def success_rate(self) -> float:
        return self.successes / len(self.runs) if self.runs else math.nan

    @property
    def verdict(self) -> bool | None:
        """Whether the published value is met. None while runs are missing, or if there is nothing to judge."""
        theirs = self.cell.published
        if theirs is None or theirs.aim is None or theirs.caveat or not self.complete:
            return None
        return bool(self.values) and bool(theirs.aim.met(self._sign * (theirs.value - self.value), theirs))

    @property
    def costs(self) -> list[float]:
        """The values with less as better. A run without one, as when it missed its target, is worst."""
        return [self._sign * value for value in self.values] + [math.inf] * (len(self.runs) - len(self.values))

    @property
    def standing(self) -> tuple[float, float]:
        """What ranks go by: first the share of runs that have a value, then the mean or median."""
        return -len(self.values) / len(self.runs), self._sign * self.value if self.values else math.inf

    def box(self) -> statistics.Box | None:
        return statistics.box(self.values) if self.values else None

    def band(self) -> statistics.Band | None:
        return statistics.band([run.trace for run in self.runs]) if self.runs else None

    def attainment(self, percent: float = 50) -> Array:
        signs = self.cell.setup.built_problem.signs
        return statistics.attainment([run.front for run in self.runs], signs, percent)


class Sheet:
    """`sheet[row, column]` is an Entry."""

    def __init__(self, table: Table, results: Mapping[str, Result]) -> None:
        self.table = table
        self.entries = {(cell.row, cell.column): Entry(table, cell, results) for cell in table.cells}
        self.rows = list(dict.fromkeys(cell.row for cell in table.cells))
        self.columns = list(dict.fromkeys(cell.column for cell in table.cells))
        self.compared = table.compare and len(self.columns) > 1

    def __getitem__(self, place: tuple[str, str]) -> Entry:
        return self.entries[place]

    def row(self, row: str) -> dict[str, Entry]:
        """The entries of a row that have runs, by column."""
        present = ((column, self.entries.get((row, column))) for column in self.columns)
        return {column: entry for column, entry in present if entry and entry.runs}

    @cached_property
    def ranks(self) -> dict[str, dict[str, float]]:
        """By row and column, for the rows that hold any value. 1 is best."""
        rows = {row: self.row(row) for row in self.rows}
        return {
            row: dict(zip(entries, statistics.ranks([entry.standing for entry in entries.values()]), strict=True))
            for row, entries in rows.items()
            if any(entry.values for entry in entries.values())
        }

    @cached_property
    def mean_ranks(self) -> dict[str, float]:
        """By column, over the rows in which every column is ranked."""
        whole = [ranks for ranks in self.ranks.values() if len(ranks) == len(self.columns)]
        return {column: float(np.mean([ranks[column] for ranks in whole])) for column in self.columns if whole}

    def p_values(self, row: str) -> dict[tuple[str, str], float]:
        """Rank-sum tests of all pairs of columns, with Holm's correction within the row."""
        entries = self.row(row)
        matrix = statistics.pairwise_tests([entry.costs for entry in entries.values()])
        return {(a, b): float(matrix[i, j]) for i, a in enumerate(entries) for j, b in enumerate(entries)}
