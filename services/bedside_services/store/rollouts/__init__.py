"""Bundles, rollouts and their arms."""
