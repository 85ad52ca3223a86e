"""Runs and fronts on disk."""
