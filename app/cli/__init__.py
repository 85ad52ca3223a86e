"""The command line."""

import sys

import typer

from paretoscope.app.cli import studies
from paretoscope.problems import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
app.command()(studies.reproduce)
app.callback()(lambda: None)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
