"""The `magic` command."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from qmitten.cli import _inputs
from qmitten.cli import _options as o
from qmitten.cli._output import note, print_json, print_table, progress_bar


def magic(
    distance: Annotated[int, Option(metavar="D", help="Of the surface codes with the states.")],
    source: o.Code = None,
    hx: o.Hx = None,
    hz: o.Hz = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the codes and the protocol here.")
    ] = None,
    prove: Annotated[
        bool, Option("--prove", help="Prove that each of the four codes keeps the distance.")
    ] = False,
    json: o.Json = False,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
) -> None:
    """Build the parallel injection of magic states, one into each logical qubit.

    Simulate it with: qmitten simulate --gadget DIR --p 0.001 --shots 1e4
    """
    from qmitten.surgery import MagicInjection, save_injection

    code = _inputs.code_from(source, hx, hz)
    with progress_bar("Building the injection") as update:
        injection = MagicInjection(code, distance=distance)
        if out is not None:
            save_injection(injection, out)
        brackets = {}
        if prove:
            update("Proving the distances")
            brackets = injection.prove_distances(seed=seed, threads=threads, time_limit=time_limit)
    if json:
        proved = {name: bracket.to_dict() for name, bracket in brackets.items()}
        print_json(injection.to_dict() | ({"distances": proved} if prove else {}))
    else:
        rows: list[tuple[str, object]] = [
            ("code", f"{code.name} [[{code.n},{code.k}]]"),
            ("states", f"{code.k}, from surface codes of distance {distance}"),
            ("qubits", f"{injection.qubits:,}"),
            *((f"  {p.replace('_', ' ')}", f"{len(q):,}") for p, q in injection.parts.items()),
            ("checks", f"{injection.x_checks:,} X and {injection.z_checks:,} Z"),
            *((f"distance of {name.replace('_', ' ')}", d) for name, d in brackets.items()),
        ]
        print_table(rows + ([("written to", out)] if out is not None else []))
    if any((bracket.lower or 0) < injection.target_distance for bracket in brackets.values()):
        note(f"A distance of {injection.target_distance} is not proved for every code.")
        raise typer.Exit(1)
