"""Beds, with their tokens, rules and contacts."""
