"""A board's run and what the visitor chose to see of it, as Undo, a copy and a restarted server need them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from paretoscope.app.choose.choice import choice_from_json
from paretoscope.app.explore.board import LAYERS, Board
from paretoscope.app.server.controller import Kept, Visit
from paretoscope.app.setups.setup import read_link
from paretoscope.app.views.look import MAX_OVERLAYS, Look, Overlay
from paretoscope.engine import Run
from paretoscope.engine.copies import fork, rebuild, seeking
from paretoscope.engine.pins import pins_from_json, pins_to_json
from paretoscope.problems import InputError, Problem


def own_copy(run: Run, kept: Kept, session: Visit) -> Run:
    return fork(run, None if kept["owner"] == session.key else session.progress)


def going_to(run: Run, index: int, verb: str = "Going") -> Iterator[str]:
    return (f"{verb} to iteration {index:,}: at {reached:,}" for reached in seeking(run, index))


def revived(kept: Kept, session: Visit) -> tuple[Run, list[int]]:
    """The run, and the iterations that it must pass through to stand as it did."""
    if isinstance(kept["run"], Run):
        return own_copy(kept["run"], kept, session), []
    setup = read_link(kept["link"], session.offer.problems, _refuse)
    if kept["run"] is None:
        session.notice("The run came from a file, which a restarted server does not have. Open it again.")
        return setup.start(session.progress), []
    return rebuild(setup.problem, kept["run"], session.progress), [kept["run"]["furthest"], kept["run"]["index"]]


def _refuse(complaint: str) -> None:
    raise InputError(f"The run cannot be rebuilt on this server. {complaint}")


@lru_cache(64)
def _spelled(overlay: Overlay) -> dict[str, Any]:
    return {"label": overlay.label, "F": overlay.F[np.isfinite(overlay.F).all(axis=1)].tolist()}


def kept_look(look: Look) -> Kept:
    """The part that a race has too."""
    return {
        "variables": list(look.variables),
        "objectives": list(look.objectives),
        "measure": look.measure,
        "landscape": look.landscape,
    }


def restore_look(look: Look, problem: Problem, view: Kept) -> None:
    for space in ("variables", "objectives"):
        for side, column in enumerate(view[space]):
            look.pick_axis(problem, f"{space} {side}", "all" if side == 2 else column)
    look.measure = str(view["measure"])
    look.pick_landscape(view["landscape"])


def kept_view(board: Board, whole: bool) -> Kept:
    look = board.look
    return kept_look(look) | {
        "selection": look.selected(board.shown[-1]).tolist(),
        "importance": look.importance.tolist(),
        "position": look.position,
        "resample": look.resample,
        "belief": look.belief,
        "layers": dict(board.switched),
        "overlays": [overlay if whole else _spelled(overlay) for overlay in look.overlays],
        "choice": board.desk.choice.to_json(),
        "pins": pins_to_json(board.run.pins),
        "baseline": board.desk.baseline,
    }


def restore_view(board: Board, view: Kept, session: Visit) -> None:
    look, problem = board.look, board.run.problem
    restore_look(look, problem, view)
    for objective, importance in enumerate(view["importance"]):
        look.weigh(objective, importance)
    look.navigate(view["position"])
    look.resample_to(view["resample"])
    look.belief = view["belief"] if view["belief"] in board.belief_styles else look.belief
    for layer in LAYERS.keys() & view["layers"].keys():
        board.switch(layer, bool(view["layers"][layer]))
    look.overlays = [
        each
        if isinstance(each, Overlay)
        else Overlay(str(each["label"]), np.array(each["F"], float).reshape(-1, problem.n_obj))
        for each in view["overlays"][:MAX_OVERLAYS]
    ]
    board.desk.choice = choice_from_json(view["choice"], problem, session.notice)
    board.run.pins, board.desk.baseline = pins_from_json(view["pins"], problem), str(view["baseline"])[:1]
