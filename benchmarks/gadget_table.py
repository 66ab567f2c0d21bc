"""The sizes of gadgets and extractors, as rows of Markdown tables, and the time to build them."""

import argparse
import resource
import time

import numpy as np

from qmitten import (
    SearchTargets,
    build_extractor,
    build_gadget,
    code_distance,
    load_code,
    search_codes,
)
from qmitten.surgery import basic_gadgets

LENGTHS = 150, 200, 300, 500, 540, 630, 780, 975


def basic() -> None:
    total = bridged_total = slowest = 0
    for n in LENGTHS:
        code, gadgets = load_code(f"mitten-{n}"), []
        for product in "X0", "Z0", "Y0", "X0*X1", "Z0*Z1":
            start = time.perf_counter()
            gadgets.append(build_gadget(code, product))
            slowest = max(slowest, time.perf_counter() - start)
        bridged = [build_gadget(code, g.products[0], style="bridged") for g in gadgets[3:]]
        total += sum(g.ancillas for g in gadgets)
        bridged_total += sum(g.ancillas for g in gadgets[:3] + bridged)
        cells = (f"{g.ancillas} ({g.check_weight})" for g in gadgets + bridged)
        print(f"| `{code.name}` | {' | '.join(cells)} |", flush=True)
    print(f"{total} ancillas, or {bridged_total} if all are bridged. At most {slowest:.1f} s each.")


def new_code() -> None:
    [found] = search_codes(SearchTargets(min_distance=14, min_qubits=300), seed=1).codes
    start = time.perf_counter()
    gadgets = basic_gadgets(found.code)
    print(f"{found.code}: {list(gadgets.values())} in {time.perf_counter() - start:.1f} s")


def high_rate() -> None:
    """Random disjoint XX products. A search with another seed then attacks each merged code."""
    code = load_code("mitten-300")
    for count in 10, 20, 30:
        pairs = np.random.default_rng(count).permutation(code.k)[: 2 * count].reshape(-1, 2)
        start = time.perf_counter()
        gadget = build_gadget(code, [f"X{a}*X{b}" for a, b in pairs])
        seconds = time.perf_counter() - start
        attack = code_distance(gadget.merged_css, prove=False, time_limit=30, seed=1)
        sizes = f"{gadget.ancillas} | {gadget.check_weight} | {gadget.qubit_degree}"
        print(
            f"| {count} | {sizes} | {gadget.distance} | {attack.upper} | {seconds:.0f} s |",
            flush=True,
        )


def extractors() -> None:
    for n in LENGTHS:
        start = time.perf_counter()
        built = build_extractor(load_code(f"mitten-{n}"))
        sizes = f"{built.ancillas} ({built.check_weight}) | {built.certificate.value:.2f}"
        print(f"| `mitten-{n}` | {sizes} | {time.perf_counter() - start:.1f} s |", flush=True)


PARTS = {part.__name__: part for part in (basic, new_code, high_rate, extractors)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    for part in parser.parse_args().parts:
        PARTS[part]()
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
