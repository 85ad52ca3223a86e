"""Finished runs on disk: one JSON file for each, named by its key."""

import json
from pathlib import Path

from paretoscope.engine.files.atomic import write_atomically
from paretoscope.engine.studies.jobs import Job
from paretoscope.engine.studies.result import Result
from paretoscope.problems.problem import InputError

FORMAT = "paretoscope-study-run"
VERSION = 1


class Store:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder) / "runs"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Results cannot be kept in {folder}: {error.strerror}.") from None

    def load(self, job: Job) -> Result | None:
        """None if the run is absent or its file is damaged: it is then made again."""
        path = self.folder / f"{job.key}.json"
        try:
            record = json.loads(path.read_bytes())
            kind, version = record.pop("format"), int(record.pop("version"))
            if version <= VERSION:
                result = Result(**record)
                fits = (kind, result.definition, result.seed) == (FORMAT, job.definition, job.seed)
                return result if fits and _sound(result) else None
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return None
        raise InputError(f"{path} is from a newer Paretoscope (format {version}); upgrade, or use another folder.")

    def save(self, key: str, result: Result) -> None:
        record = {"format": FORMAT, "version": VERSION} | vars(result)
        write_atomically(self.folder / f"{key}.json", json.dumps(record).encode())


def _sound(result: Result) -> bool:
    numbers = [value for value in result.values.values() if value is not None]
    numbers += [result.evaluations, result.iterations, result.seconds]
    numbers += [value for row in result.trace + result.front for value in row]
    return bool(result.trace) and all(isinstance(number, int | float) for number in numbers)
