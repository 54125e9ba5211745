"""A seeded night of faults under load."""
