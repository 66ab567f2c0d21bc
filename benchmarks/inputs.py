"""The files and circuits that the benchmarks run on, and their shots."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import stim

Shots = tuple[np.ndarray, np.ndarray]


def outside_file(name: str) -> Path:
    """One of other people's files, which docs/benchmarks.md lists with their sources."""
    path = Path(os.environ.get("QMITTEN_OUTSIDE_DATA", "")) / name
    if not path.is_file():
        sys.exit(f"{name} is missing. Set QMITTEN_OUTSIDE_DATA as docs/benchmarks.md describes.")
    return path


def published(name: str) -> stim.Circuit:
    return stim.Circuit.from_file(outside_file(f"circuits/{name}.stim"))


def gross_at(p: float) -> stim.Circuit:
    """The published Z memory with another strength of noise. All its channels have the same."""
    return stim.Circuit(str(published("gross-z-p0.003")).replace("(0.003)", f"({p})"))


def surface_memory(distance: int, rounds: int, p: float) -> stim.Circuit:
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )


def sample(circuit: stim.Circuit, shots: int, *, chunk: int = 250_000) -> Iterator[Shots]:
    """Bit-packed detectors and observables, from Stim's sampler so as to be independent of ours."""
    sampler = circuit.compile_detector_sampler(seed=1)
    for done in range(0, shots, chunk):
        yield sampler.sample(min(chunk, shots - done), separate_observables=True, bit_packed=True)
