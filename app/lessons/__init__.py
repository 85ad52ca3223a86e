"""Guided scenes: what a lesson is, how its file is read, and what its plots add to Explore's."""
