"""Methods built on the uncrowded hypervolume and on GOMEA."""

from paretoscope.engine.uhv.bezea import Bezea
from paretoscope.engine.uhv.climbers import UhvAdam, UhvGaMo
from paretoscope.engine.uhv.hybrid import UhvHybrid
from paretoscope.engine.uhv.uhv_gomea import UhvGomea

METHODS: list[type] = [UhvGomea, Bezea, UhvAdam, UhvGaMo, UhvHybrid]
