"""The gateway of each bed: its sensor, its agent, and a look at its signal."""
