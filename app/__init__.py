"""What people see: the page, its stream to the browser, and the command line."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paretoscope.app.notebook import show

__all__ = ["show"]


def __getattr__(name: str) -> Any:
    """Panel takes seconds to import, and the command line seldom needs it."""
    if name != "show":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from paretoscope.app.notebook import show

    return show
