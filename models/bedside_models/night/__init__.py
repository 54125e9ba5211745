"""From epochs and verdicts to a night, and from a night to its grade. No I/O and no clock."""
