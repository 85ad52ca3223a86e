"""MO-GOMEA and its elitist archive."""

from paretoscope.engine.mo_gomea.method import MoGomea

METHODS: list[type] = [MoGomea]
