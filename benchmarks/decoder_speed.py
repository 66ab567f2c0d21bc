"""The decoder's speed beside relay-bp in the same run, and how it scales. Use a quiet machine."""

import argparse
import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import stim
from decoders import CountFailures, relay, telescope
from inputs import Shots, published, sample

from qmitten import load_code, memory_circuit
from qmitten.decoding import PRESETS, ErrorSampler

REPEATS = 5


def seconds_a_shot(count: CountFailures, shots: Shots, most: int | None = None) -> float:
    """The best of a few runs, since other work on the machine can only slow one down."""
    detectors, truth = shots[0][:most], shots[1][:most]
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        count(detectors, truth)
        times.append(time.perf_counter() - start)
    return min(times) / len(detectors)


def mitten(n: int, rounds: int) -> stim.Circuit:
    return memory_circuit(load_code(f"mitten-{n}"), basis="Z", rounds=rounds, p=0.001)


def against_relay() -> None:
    for name, circuit, total, peer_total in (
        ("gross", published("gross-z-p0.001"), 130_000, 600),
        ("mitten-300, 14 rounds", mitten(300, 14), 10_000, 60),
    ):
        [shots] = sample(circuit, total)
        baseline = seconds_a_shot(relay(circuit), shots, peer_total)
        print(f"{name}, p=0.001: relay-bp takes {baseline * 1e6:.0f} µs a shot")
        for preset in PRESETS:
            ours = seconds_a_shot(telescope(circuit, preset), shots)
            print(f"  {preset}: {ours * 1e6:.1f} µs, {baseline / ours:.0f} times as fast")


def threads() -> None:
    for p, total in (0.001, 500_000), (0.003, 20_000):
        circuit = published(f"gross-z-p{p}")
        [shots] = sample(circuit, total, chunk=total)
        one, two = (seconds_a_shot(telescope(circuit, threads=n), shots) for n in (1, 2))
        print(f"gross, p={p}: two threads are {one / two:.2f} times as fast as one")


def set_up() -> None:
    circuit = published("gross-z-p0.001")
    start = time.perf_counter()
    telescope(circuit)
    print(f"gross: set-up from the circuit takes {time.perf_counter() - start:.2f} s")
    [shots] = sample(circuit, 200_000)
    ours, theirs = ErrorSampler.from_circuit(circuit), circuit.compile_detector_sampler()
    own = seconds_a_shot(lambda rows, _: len(ours.sample(len(rows))), shots)
    peer = seconds_a_shot(lambda rows, _: len(theirs.sample(len(rows), bit_packed=True)), shots)
    print(f"gross: sampling takes {own * 1e6:.1f} µs a shot, {peer / own:.1f} times Stim's speed")


def large_model(n: int, rounds: int, total: int) -> str:
    circuit = mitten(n, rounds)
    [shots] = sample(circuit, total)
    start = time.perf_counter()
    count = telescope(circuit)
    ready = time.perf_counter()
    failures = count(*shots)
    each = (time.perf_counter() - ready) / total
    # On Linux. The peak that getrusage gives would include the parent process's.
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    return (
        f"mitten-{n}, {rounds} rounds, p=0.001: set-up {ready - start:.1f} s, "
        f"{each * 1e3:.2f} ms a shot, peak {peak:.0f} MB, {failures} of {total} fail"
    )


def scaling() -> None:
    fresh = multiprocessing.get_context("spawn")  # So that each has a peak memory of its own.
    for case in (300, 14, 8000), (300, 140, 8000), (975, 24, 4000):
        with ProcessPoolExecutor(1, fresh) as pool:
            print(pool.submit(large_model, *case).result())


PARTS = {"relay": against_relay, "threads": threads, "set-up": set_up, "scaling": scaling}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    for part in parser.parse_args().parts:
        PARTS[part]()
