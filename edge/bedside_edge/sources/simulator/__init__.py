"""Simulated nights with a known truth, for an ECG mattress or a piezo mat."""

from bedside_edge.sources.simulator.scenario import Scenario, Span
from bedside_edge.sources.simulator.simulation import SimulatedNight, simulate

__all__ = ["Scenario", "SimulatedNight", "Span", "simulate"]
