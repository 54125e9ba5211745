"""Stored nights: their minutes, their figures and their reports."""
