"""Measuring a model on what it has not seen."""
