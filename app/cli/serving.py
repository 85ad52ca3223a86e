"""The command `serve`."""

from pathlib import Path
from typing import Annotated

import typer

from paretoscope.problems import InputError, Problem, load_problems
from paretoscope.problems.problem import require_count

MAX_PORT = 65_535


def serve(
    files: Annotated[list[Path] | None, typer.Argument(help="Formula or Python files, for the menu.")] = None,
    port: Annotated[int, typer.Option(help="The port to listen on.")] = 5006,
    address: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    origins: Annotated[
        list[str] | None,
        typer.Option("--allow-origin", metavar="HOST", help="A host, or host:port, that visitors type. Repeatable."),
    ] = None,
    lessons: Annotated[Path | None, typer.Option(metavar="DIR", help="A folder of your own lessons.")] = None,
    show: Annotated[bool, typer.Option("--show", help="Open the app in a browser.")] = False,
) -> None:
    """Run the app."""
    require_count("--port", port, 0, MAX_PORT)
    if lessons and not lessons.is_dir():
        raise InputError(f"There is no folder {lessons}.")
    problems: dict[str, Problem] = {}
    for file in files or ():
        for name, problem in load_problems(file).items():
            if name in problems:
                raise InputError(f"{file} defines {name}, as an earlier file does; rename one of them.")
            problems[name] = problem

    from paretoscope.app import server  # Panel takes seconds to import, and no other command needs it

    server.serve(problems, port=port, address=address, origins=origins or [], lessons=lessons, show=show)
