"""Files that the browser sends. Their names and contents are the visitor's: they are parsed, never run or stored."""

import base64
from pathlib import PureWindowsPath
from typing import Any

from paretoscope.problems import InputError

MAX_NAME = 80


def too_large(limit: int) -> InputError:
    return InputError(f"That is too large: the limit for an upload is {limit / 1e6:g} MB.")


def decoded(content: Any) -> bytes:
    try:
        return base64.b64decode(content, validate=True)
    except (ValueError, TypeError):
        raise InputError("The upload arrived damaged. Try again.") from None


def received(files: list[dict[str, Any]], limit: int) -> dict[str, bytes]:
    """The contents, by name, of what a file input with `data-action` sent."""
    contents = {PureWindowsPath(str(file["name"])).name[-MAX_NAME:]: decoded(file["content"]) for file in files}
    if sum(map(len, contents.values())) > limit:
        raise too_large(limit)
    return contents
