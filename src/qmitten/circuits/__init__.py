"""Syndrome schedules, and the Stim circuits of experiments that use them."""

from qmitten.circuits._circuit_distance import circuit_distance
from qmitten.circuits._memory import default_rounds, memory_circuit
from qmitten.circuits._schedule import Schedule
from qmitten.circuits._standard_schedules import (
    blockwise_schedule,
    coloring_schedule,
    default_schedule,
)

__all__ = [
    "Schedule",
    "blockwise_schedule",
    "circuit_distance",
    "coloring_schedule",
    "default_rounds",
    "default_schedule",
    "memory_circuit",
]
