"""The WFG experiment that the Bézier and hybrid papers share: 24 variables, nine solutions, 200 sets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from paretoscope.engine.studies import Cell, Published, StudyTable, Trial, measures

PAPER_SEEDS = 30


class Method(NamedTuple):
    algorithm: str
    settings: Mapping[str, Any]
    means: Sequence[float] = ()  # published, on WFG1 to WFG9
    deviations: Sequence[float] = ()


def wfg_table(name: str, title: str, methods: Mapping[str, Method], full: bool, budget: int = 10**7) -> StudyTable:
    budget = budget if full else budget // 100
    cells = []
    for i in range(9):
        for label, (algorithm, settings, means, deviations) in methods.items():
            setup = Trial(f"wfg{i + 1}", algorithm, {"set_size": 9, **settings}, max_evaluations=budget)
            published = Published(means[i], deviations[i], PAPER_SEEDS if full else None) if means else None
            cells.append(Cell(f"WFG{i + 1}", label, setup, published))
    measure = replace(measures.HYPERVOLUME, format=".2f")
    note = "" if full else "The published values are for 100 times this budget, so they are not judged."
    return StudyTable(name, f"{title}, {budget:,} evaluations", cells, PAPER_SEEDS if full else 2, measure, note=note)
