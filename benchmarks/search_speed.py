"""The speed and the memory of the code search, beside the same filters in plain Python."""

import argparse
import resource
import tempfile
import time

import numpy as np

from qmitten import SearchTargets, search_codes
from qmitten.algebra import RingMatrix, parse_group


def discovery() -> None:
    """From a distance alone, through every smaller group."""
    kinds = {"mitten": {}, "structured": {"self_adjoint": True}, "abelian": {"abelian": True}}
    cases = ("mitten", 10), ("mitten", 12), ("mitten", 14), ("structured", 12), ("abelian", 14)
    for kind, distance in cases:
        targets, seconds, found = SearchTargets(min_distance=distance, **kinds[kind]), [], set()
        for seed in range(5):
            start = time.perf_counter()
            [best] = search_codes(targets, seed=seed, threads=2).codes
            seconds.append(time.perf_counter() - start)
            found.add(f"[[{best.code.n},{best.code.k},{best.distance}]]")
        print(
            f"{kind}: {', '.join(sorted(found))} in a median {np.median(seconds):.1f} s, "
            f"and at most {max(seconds):.1f} s"
        )


def rate() -> None:
    """Every group of order 60, to the end. The peer tests random base matrices one by one."""
    from codedistance import codeDistance

    targets = SearchTargets(min_distance=14, min_qubits=300, max_qubits=300)
    first = search_codes(targets, threads=2, count=1)
    counts = {row.name: row.entered for row in first.funnel}
    print(f"Until the first code, in {first.seconds:.1f} s: {counts}")
    hourly = 3600 * counts["equivalence"] / first.seconds
    print(f"{hourly:.2g} matrices an hour on two threads")

    random, group, times = np.random.default_rng(0), parse_group("C10 x S3"), []
    for _ in range(60):
        entries = [[0, *(1 + random.permutation(59)[:2]).tolist()] for _ in range(2)]
        checks = RingMatrix(group, [entries]).left_matrix().toarray().astype(np.int8)
        start = time.perf_counter()
        codeDistance(checks, None, tB=1, method="QDistRndMW", params={"iterCount": 1})
        times.append(time.perf_counter() - start)
    peer = 2 * 3600 / np.median(times)
    print(f"One trial of codedistance on each: {peer:.2g} an hour, so {hourly / peer:.0f} times")


def memory(seconds: float = 3600) -> None:
    """Heavier entries over the groups of order 60, which no hour exhausts."""
    targets = SearchTargets(min_distance=18, min_qubits=300, max_qubits=300, weights=["5,5", "7,5"])
    start, marks = time.monotonic(), [0.01, 0.1, 0.25, 0.5, 0.75, 0.99]

    def watch(state) -> None:
        if marks and time.monotonic() - start > marks[0] * seconds:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"{marks.pop(0) * seconds:.0f} s, {time.process_time():.0f} s of CPU: peak "
                f"{peak:.0f} MB, {state.matrices:,} matrices, {state.pairs:,} pairs",
                flush=True,
            )

    with tempfile.TemporaryDirectory() as folder:
        search_codes(targets, out=folder, count=10**5, time_limit=seconds, progress=watch)


PARTS = {part.__name__: part for part in (discovery, rate, memory)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["discovery", "rate"])
    for part in parser.parse_args().parts:
        PARTS[part]()
