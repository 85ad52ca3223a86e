"""NSGA-II and its relatives."""

METHODS: list[type] = []
