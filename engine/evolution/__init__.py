"""NSGA-II and its relatives."""

from paretoscope.engine.evolution.moead import Moead
from paretoscope.engine.evolution.nsga2 import Nsga2
from paretoscope.engine.evolution.nsga3 import Nsga3
from paretoscope.engine.evolution.p_nsga2 import PNsga2

METHODS: list[type] = [Nsga2, PNsga2, Nsga3, Moead]
