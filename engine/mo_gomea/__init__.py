"""MO-GOMEA and its elitist archive."""

METHODS: list[type] = []
