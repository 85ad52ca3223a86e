"""`paretoscope serve`: the same page as `panel serve app`, with the user's own problems and lessons."""

from pathlib import Path
from typing import Any

import panel as pn

from paretoscope.app.page import open_page
from paretoscope.app.session import Offer
from paretoscope.problems import InputError, Problem

LOOPBACK = "127.0.0.1"


def start_server(
    offer: Offer, port: int, address: str = LOOPBACK, origins: list[str] | None = None, **options: Any
) -> Any:
    def page() -> None:
        assert pn.state.curdoc is not None
        open_page(pn.state.curdoc, offer)

    hosts = ["localhost", LOOPBACK] + ([] if address in ("0.0.0.0", "::") else [address])
    allowed = [host if ":" in host or host == "*" else f"{host}:{port}" for host in hosts + (origins or [])]
    return pn.serve({"app": page}, port=port, address=address, websocket_origin=allowed, location=False, **options)


def serve(
    problems: dict[str, Problem],
    *,
    port: int = 5006,
    address: str = LOOPBACK,
    origins: list[str] | None = None,
    lessons: Path | None = None,
    show: bool = False,
    recipes: dict[str, dict[str, Any]] | None = None,
) -> None:
    """Serve until interrupted."""
    try:
        start_server(Offer(problems, lessons, recipes or {}), port, address, origins, show=show)
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port} ({error.strerror}). Try another --port.") from None
