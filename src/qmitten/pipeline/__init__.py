"""Simulation runs, their statistics, and the design run."""

from qmitten.pipeline._design import Design, design
from qmitten.pipeline._rates import Rate
from qmitten.pipeline._results import SimulationResult, Tally
from qmitten.pipeline._simulate import simulate
from qmitten.pipeline._stats_files import read_stats

__all__ = ["Design", "Rate", "SimulationResult", "Tally", "design", "read_stats", "simulate"]
