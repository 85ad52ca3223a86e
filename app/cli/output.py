"""Results go to standard output, and everything else to standard error."""

import json
import sys
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from paretoscope.engine.studies import Grid

FAILED, MISTAKE, INTERRUPTED = 1, 2, 130
REFRESH_SECONDS = 0.2
UNLIMITED_WIDTH = 1000

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def print_grid(grid: Grid, *, numbers: bool = True) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = UNLIMITED_WIDTH
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for i, name in enumerate(grid.header):
        table.add_column(name, justify="right" if i and numbers else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*row)
    console.print(grid.title, style="bold")
    console.print(table)
    console.print(*grid.notes, "", sep="\n")


def progress_bar() -> Progress:
    """Its tasks have a field `note`. It is drawn only on a terminal."""
    console = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
