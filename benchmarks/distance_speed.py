"""The speed of the distance searches and proofs, beside codedistance. Use a quiet machine."""

import argparse
import math
import resource
import time

import numpy as np
import stim
from inputs import outside_file

from qmitten import CssCode, circuit_distance, code_distance, load_code
from qmitten.algebra import RingMatrix, cyclic_group, direct_product, small_group
from qmitten.codes import LiftedProductCode, catalog_names
from qmitten.distance import catalog_distance, matrix_distance


def shuffled(code: CssCode, seed: int = 0) -> CssCode:
    """The bare matrices, with their rows and columns in a random order."""
    random = np.random.default_rng(seed)
    qubits = random.permutation(code.n)
    return CssCode(*(m[random.permutation(m.shape[0])][:, qubits] for m in (code.hx, code.hz)))


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def trials() -> None:
    """Fresh information sets on one thread. The peer's set-up and compilation are subtracted."""
    from codedistance import codeDistance

    for name, count in ("mitten-300", 1000), ("mitten-975", 120):
        code = load_code(name)
        dense = [matrix.toarray().astype(np.int8) for matrix in (code.hz, code.lz)]
        options = {"method": "random", "prove": False, "threads": 1, "effort": 0.5}
        ours = few = many = math.inf
        for _ in range(3):  # The best of each, since other work can only slow a run down.
            found, seconds = timed(matrix_distance, code.hz, code.lz, **options)
            short, long = (
                timed(codeDistance, *dense, tB=1, method="QDistRndMW", params={"iterCount": n})[1]
                for n in (10, 10 + count)
            )
            ours, few, many = min(ours, seconds / found.trials), min(few, short), min(many, long)
        peer = (many - few) / count
        print(
            f"{name}: a trial takes {ours * 1e6:.1f} µs, and codedistance's {peer * 1e6:.0f} µs: "
            f"{peer / ours:.0f} times as fast"
        )


def searches() -> None:
    for name in catalog_names():
        code = load_code(name)
        known = catalog_distance(code).upper
        runs = [
            timed(code_distance, shuffled(code, seed), stop_at=known, time_limit=60, seed=seed)
            for seed in range(5)
        ]
        reached, seconds = sum(found.upper <= known for found, _ in runs), [t for _, t in runs]
        print(
            f"{name}: {reached} of {len(runs)} shuffles reach {known}, "
            f"in a median {np.median(seconds):.2f} s and at most {max(seconds):.2f} s"
        )


def proofs() -> None:
    sources = "gross", "mitten-150", "mitten-200", "mitten-300", "288", "mitten-500", "mitten-540"
    for source in sources:
        code = load_code(outside_file("codes/288-12-18.json") if source == "288" else source)
        found, seconds = timed(code_distance, code, each_type=True)
        print(f"{code.name}: X {found.x} and Z {found.z} in {seconds:.2f} s")


def circuits() -> None:
    """The fault sets of the paper's gate orders, from the circuit files alone."""
    for name in "150-x", "200-x", "300-z", "500-x":
        circuit = stim.Circuit.from_file(outside_file(f"circuits/published-order-{name}.stim"))
        found, seconds = timed(circuit_distance, circuit)
        print(f"published-order-{name}: {found} in {seconds:.1f} s")


def large() -> None:
    random, group = np.random.default_rng(0), direct_product(small_group(250, 5), cyclic_group(8))
    rows = ([[random.permutation(group.order)[:3].tolist() for _ in "ab"]] for _ in "ab")
    code = shuffled(LiftedProductCode(*(RingMatrix(group, row) for row in rows)))
    found, seconds = timed(code_distance, code, time_limit=20)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"n = {code.n}, limit 20 s: {found} in {seconds:.1f} s, peak {peak:.0f} MB")


PARTS = {part.__name__: part for part in (large, searches, proofs, circuits, trials)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    for part in parser.parse_args().parts:
        PARTS[part]()
