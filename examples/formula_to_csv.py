"""Solve the formula problem in can.txt, and write its front to can.csv."""

from pathlib import Path

from paretoscope.engine import Run
from paretoscope.engine.files.export import set_csv
from paretoscope.problems import parse_problem

problem = parse_problem(Path(__file__).with_name("can.txt"))
it = Run(problem, "uhv-gomea", set_size=8, max_evaluations=20_000).finish()
Path("can.csv").write_text(set_csv(it, rows=it.order), encoding="utf-8")
for (radius, height), (metal, volume) in zip(it.X[it.order], it.F[it.order], strict=True):
    print(f"{radius:.1f} by {height:4.1f} cm holds {volume:4.0f} ml in {metal:3.0f} cm2")
