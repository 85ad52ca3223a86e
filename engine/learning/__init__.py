"""Pareto set learning."""

from paretoscope.engine.learning.epsl import Epsl

METHODS: list[type] = [Epsl]
