import time
from types import SimpleNamespace

import pytest

from paretoscope.engine.studies import Execution
from paretoscope.engine.studies.result import perform

# While the file `hold` exists, a run on `held` notes its process and waits: the middle of a long run, on demand.
PROBLEMS = """
import os, time
from pathlib import Path
from paretoscope.problems import from_function

HERE = Path(__file__).parent

def quick(x):
    return x[0] ** 2, (x[0] - 2) ** 2

def held(x):
    while (HERE / "hold").exists():
        (HERE / f"{os.getpid()}.pid").touch()
        time.sleep(0.02)
    print("chatter")
    return x[0] ** 2, (x[0] - 1) ** 2

problems = [from_function(f, [(-5, 5)], reference=(9, 9)) for f in (quick, held)]
"""
STUDY = 'problems = ["held.py"]\nalgorithms = [{name = "mocops", population = 5}]\nseeds = 3\nmax_evaluations = 30\n'


class InProcess:
    """A runner without the cost of starting workers."""

    def __init__(self):
        self.made = []

    def run(self, jobs, deliver, stop):
        for job in jobs:
            self.made.append(job.key)
            deliver(job, perform(job))


@pytest.fixture
def finish():
    def finish(study, folder=None, **options):
        runner = InProcess()
        execution = Execution(study, runner, folder, **options).start()
        assert execution.wait(120)
        execution.made = runner.made
        return execution

    return finish


@pytest.fixture
def until():
    def until(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline, "It never happened."
            time.sleep(0.02)
        return found

    return until


@pytest.fixture
def held(tmp_path):
    (tmp_path / "held.py").write_text(PROBLEMS)
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "hold").touch()

    def release():
        (tmp_path / "hold").unlink(missing_ok=True)

    def waiting():
        return {int(path.stem) for path in tmp_path.glob("*.pid")}

    yield SimpleNamespace(file=tmp_path / "study.toml", release=release, waiting=waiting)
    release()
