"""The five gadgets of each mitten code, as rows of a Markdown table, and the time for a new code."""

import time

from qmitten import SearchTargets, build_gadget, load_code, search_codes
from qmitten.surgery import basic_gadgets

LENGTHS = 150, 200, 300, 500, 540, 630, 780, 975


def table() -> None:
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
    print(
        f"{total} ancillas, or {bridged_total} if all are bridged. The slowest took {slowest:.1f} s."
    )


def new_code() -> None:
    [found] = search_codes(SearchTargets(min_distance=14, min_qubits=300), seed=1).codes
    start = time.perf_counter()
    gadgets = basic_gadgets(found.code)
    print(f"{found.code}: {list(gadgets.values())} in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    table()
    new_code()
