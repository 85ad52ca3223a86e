import json
from dataclasses import replace
from pathlib import Path

import moocore
import numpy as np
import pytest

from paretoscope.engine import Run
from paretoscope.engine.studies import (
    Cell,
    Execution,
    Measure,
    Study,
    StudyTable,
    Trial,
    exports,
    grids,
    measures,
)
from paretoscope.engine.studies.jobs import Job
from paretoscope.engine.studies.presets import get_preset, preset_names
from paretoscope.engine.studies.store import Store
from paretoscope.problems import InputError, get_problem

SETUP = Trial("verhoef1", "mocops", {"population": 8}, max_evaluations=60)
FIXTURE = Path(__file__).with_name("run-v1.json")


def study_of(setup=SETUP, *chosen, seeds=2, at=None):
    cells = [Cell("P", "A", setup, at=at)]
    return Study("S", [StudyTable(m.name, m.title, cells, seeds, m) for m in chosen or [measures.HYPERVOLUME]])


def test_a_result_is_that_of_the_plain_run_and_can_be_started_again(finish):
    entry = finish(study_of(at=10)).sheets()[0]["P", "A"]
    run, result = Run(get_problem("verhoef1"), "mocops", seed=2, max_evaluations=60, population=8), entry.runs[1]
    assert result.trace[0] == [8, run.current.hypervolume]
    assert entry.values[1] == run.step(10).hypervolume
    last = run.finish()
    assert result.trace[-1] == [60, last.hypervolume]
    assert sorted(last.F[last.non_dominated].tolist()) == result.front
    assert np.array_equal(result.start().finish().X, last.X)


def test_a_long_run_has_a_whole_trace(finish):
    [result] = finish(study_of(replace(SETUP, max_evaluations=1650), seeds=1)).results.values()
    gaps = np.diff(np.array(result.trace)[:, 0])
    assert (len(gaps), gaps.sum()) == (49, 1650 - 8)
    assert 0 < gaps.min() <= gaps.max() < 2 * gaps.mean()


def test_a_run_stops_at_its_target(finish):
    run = Run(get_problem("verhoef1"), "mocops", population=8)
    target = run.step(40).hypervolume
    first = next(frame.evaluations for frame in run.history if frame.hypervolume >= target)
    for hypervolume, values, successes in ((target, [first], 1), (2.0, [], 0)):
        study = study_of(replace(SETUP, target=hypervolume), measures.EVALUATIONS_TO_TARGET, seeds=1)
        entry = finish(study).sheets()[0]["P", "A"]
        assert (entry.values, entry.successes) == (values, successes)


def test_the_measures_that_are_relative_to_the_best():
    problem = replace(get_problem("verhoef1"), ideal=(0, 0), nadir=(2, 4))
    run = Run(problem, "mocops", population=100)
    now = run.current
    assert measures.GAP.read(run) == pytest.approx(1.392663 - now.hypervolume, abs=1e-6)
    assert measures.RELATIVE_HYPERVOLUME.read(run) == pytest.approx(now.hypervolume / (1.5625 - 1 / 6), rel=1e-3)
    expected = moocore.hypervolume(now.F, ref=[2.2, 4.4]) / 8
    assert measures.NORMALISED_HYPERVOLUME.read(run) == pytest.approx(expected)
    assert measures.GAP.read(Run(problem, "mocops", population=100, reference=[2, 2])) is None


def test_keys_follow_what_defines_a_run():
    assert replace(SETUP, settings={"step_size": 0.2, "population": 8}).key(1) == SETUP.key(1)
    changes = [{"problem": "verhoef2"}, {"algorithm": "mogo"}, {"settings": {"population": 9}}, {"iterations": 5}]
    changes += [{"max_evaluations": 61}, {"target": 1.0}, {"reference": (2, 2)}]
    assert len({SETUP.key(1), SETUP.key(2), *(replace(SETUP, **change).key(1) for change in changes)}) == 9


def test_only_what_is_missing_is_made(tmp_path, finish):
    assert len(finish(study_of(SETUP, measures.HYPERVOLUME, measures.IGD_PLUS), tmp_path).made) == 2
    assert finish(study_of(seeds=3), tmp_path).made == [SETUP.key(3)]
    assert len(finish(study_of(SETUP, measures.SMOOTHNESS), tmp_path).made) == 2
    assert finish(study_of(SETUP, measures.IGD_PLUS, measures.SMOOTHNESS), tmp_path).made == []
    assert len(finish(study_of(), tmp_path, fresh=True).made) == 2


@pytest.mark.parametrize(
    "damage", [lambda text: text[:100], lambda _: "[]", lambda text: text.replace('"trace": [', '"trace": ["x", ')]
)
def test_a_damaged_run_is_made_again(tmp_path, finish, damage):
    table = exports(finish(study_of(), tmp_path).sheets())["tables.csv"]
    path = tmp_path / "runs" / f"{SETUP.key(2)}.json"
    path.write_text(damage(path.read_text()))
    again = finish(study_of(), tmp_path)
    assert again.made == [SETUP.key(2)]
    assert exports(again.sheets())["tables.csv"] == table


def test_the_first_format_still_loads_and_a_newer_one_is_left_alone(tmp_path):
    store, record = Store(tmp_path), json.loads(FIXTURE.read_text())
    job, path = Job("key", record["definition"], 1, {}), store.folder / "key.json"
    path.write_text(FIXTURE.read_text())
    result = store.load(job)
    assert result.values["hypervolume"] == pytest.approx(moocore.hypervolume(result.front, ref=[1.25, 1.25]))
    path.write_text(json.dumps(record | {"version": 2}))
    with pytest.raises(InputError, match="newer Paretoscope"):
        store.load(job)


def test_a_failing_run_stops_no_other_and_is_tried_again(tmp_path, finish):
    study = study_of(SETUP, Measure("odd", "odd", lambda run: 1 / (run.seed - 2)), seeds=3)
    execution = finish(study, tmp_path)
    entry = execution.sheets()[0]["P", "A"]
    assert entry.values == [-1, 1]
    assert [(run.seed, run.error) for run in entry.failures] == [(2, "ZeroDivisionError: division by zero")]
    assert execution.status[:3] == (3, 3, 1)
    assert finish(study, tmp_path).made == [SETUP.key(2)]


def test_a_folder_that_cannot_be_written_is_refused_before_any_run(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be kept"):
        Execution(study_of(), folder=tmp_path / "file")


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("name", preset_names())
def test_every_preset_is_valid_and_can_be_shown_before_any_run_ends(name, full):
    study = get_preset(name, full=full).select(seeds=1)
    assert len({table.name for table in study.tables}) == len(study.tables)
    for sheet in Execution(study).sheets():
        assert len(sheet.entries) == len(sheet.table.cells)
        assert all(len(row) == len(grid.header) for grid in grids(sheet) for row in grid.rows)


def test_the_thesis_table_is_met_where_few_runs_suffice(finish):
    # From 500 iterations on a run deviates by under 0.001; earlier cells need the hundred runs.
    (sheet,) = finish(get_preset("thesis").select(seeds=5)).sheets()
    for entry in (sheet[row, column] for row in sheet.rows[:3] for column in ("500", "1000")):
        assert entry.mean == pytest.approx(entry.cell.published.value, abs=0.002)
    assert sheet["MOGO, default rule", "1000"].mean > 1.392
