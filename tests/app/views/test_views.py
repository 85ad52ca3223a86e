"""The geometry behind the plots."""

import numpy as np
import pytest

from paretoscope.app.explore.selection import followed
from paretoscope.app.views import landscape
from paretoscope.app.views.fragments import telling_digits
from paretoscope.app.views.look import extent
from paretoscope.app.views.shading import dominated_region, exclusive_region
from paretoscope.engine import Run
from paretoscope.engine.indicators import hypervolume, non_dominated
from paretoscope.problems import get_problem


def area(polygon):
    x, y = polygon[~np.isnan(polygon[:, 0])].T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("seed", range(5))
def test_shaded_areas_equal_the_hypervolume_and_each_contribution(seed):
    F, reference = np.random.default_rng(seed).integers(-3, 9, (12, 2)).astype(float), np.array([7.0, 6.0])
    whole = hypervolume(F, reference)
    assert area(dominated_region(F, reference)) == pytest.approx(whole)
    for row in np.flatnonzero(non_dominated(F)):
        lost = whole - hypervolume(np.delete(F, row, axis=0), reference)
        assert area(exclusive_region(F, row, reference)) == pytest.approx(lost)


def test_a_wild_value_or_a_failure_does_not_stretch_an_axis():
    points = np.column_stack([np.arange(20.0), np.arange(20.0)])
    points[3, 0], points[4, 1] = 1e30, np.nan
    assert np.array(extent(points)).tolist() == [[0, 0], [19, 19]]


def test_a_selection_stays_with_the_survivors_of_a_generation():
    run = Run(get_problem("zdt1"), "nsga2", population=20)
    before, now = run.step(5), run.step()
    survivors = np.flatnonzero([(f == now.F).all(axis=1).any() for f in before.F])
    assert 3 < len(survivors) < 20
    assert sorted(now.F[followed(survivors, before, now)].tolist()) == sorted(before.F[survivors].tolist())


def test_the_landscape_is_darkest_along_the_efficient_set():
    problem = get_problem("verhoef1")  # the efficient set is the line x2 = ½
    pixels = landscape.decision_landscape(problem, landscape.within_box(problem, None), "rank")[0].extra["pixels"]
    assert pixels.size == 250_000
    upward = pixels[250:, 250].astype(int)
    assert upward[0] == pixels.max() > upward[-1]
    assert (np.diff(upward) <= 0).all()


def test_bars_get_the_digits_that_tell_them_apart():
    cases = [[1, 2], [0.72515, 0.72543, 0.72543], [0.5, 0.500001], [0.5, 0.5 + 1e-12], []]
    assert list(map(telling_digits, cases)) == [3, 4, 6, 3, 3]
