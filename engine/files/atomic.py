"""Writing a file so that it is either whole or as it was."""

import os
import uuid
from os import PathLike
from pathlib import Path

from paretoscope.problems.problem import InputError


def write_atomically(path: str | PathLike[str], data: bytes) -> None:
    target = Path(path).resolve()
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
