"""Pareto set learning."""
