"""Pareto set learning."""

METHODS: list[type] = []
