"""The `gadget` command."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from qmitten.cli import _options as o
from qmitten.cli._output import note, print_json, print_table, progress_bar

if TYPE_CHECKING:
    from qmitten.surgery import Gadget


def gadget(
    measure: Annotated[
        list[str], Option(metavar="PRODUCT", help='Of logical Paulis, such as "X0*X5" or Y3.')
    ],
    source: o.Code = None,
    hx: o.Hx = None,
    hz: o.Hz = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the gadget folder here.")] = None,
    style: Annotated[
        str | None,
        Option(metavar="NAME", help="bridged, from reusable seeds, or direct, which is smaller."),
    ] = None,
    certificate: Annotated[
        str | None, Option(metavar="KIND", help="To build for: cut, cheeger, spectral or distance.")
    ] = None,
    distance: Annotated[
        int | None, Option(metavar="D", help="To keep. By default, the code's upper bound.")
    ] = None,
    max_check_weight: Annotated[
        int | None, Option(metavar="W", help="Spend ancillas to stay within it.")
    ] = None,
    effort: Annotated[
        float | None, Option(metavar="E", help="The work to spend. The default is 1.")
    ] = None,
    json: o.Json = False,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
) -> None:
    """Build a surgery gadget that measures a logical Pauli product, with its certificate."""
    from qmitten.surgery import build_gadget, save_gadget
    from qmitten.surgery._gadget_files import check_can_hold_gadget

    code = o.code_from(source, hx, hz)
    if out is not None:
        check_can_hold_gadget(out)
    choices: dict[str, Any] = {"style": style and style.lower(), "certificate": certificate}
    with progress_bar("Building the gadget") as update:
        built = build_gadget(
            code,
            measure,
            distance=distance,
            max_check_weight=max_check_weight,
            effort=effort,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            progress=update,
            **choices,
        )
    if out is not None:
        save_gadget(built, out)
    if json:
        print_json(built.to_dict())
    else:
        _print(built, out)
    if missed := _missed(built, certificate, distance, max_check_weight):
        note(missed)
        raise typer.Exit(1)


def print_gadgets(gadgets: Iterable["Gadget"]) -> None:
    rows = [
        (
            ", ".join(g.products),
            g.ancillas,
            g.check_weight,
            _distance(g),
            g.to_dict()["certificate"] or "none",
        )
        for g in gadgets
    ]
    print_table([("gadget", "ancillas", "check weight", "merged distance", "certificate"), *rows])


def _distance(built: "Gadget") -> object:
    return built.distance if built.distance.witness else "none: no logical qubit is left"


def _print(built: "Gadget", out: Path | None) -> None:
    code, fields = built.code, built.to_dict()
    rows: list[tuple[str, object]] = [
        ("code", f"{code.name} [[{code.n},{code.k}]]"),
        ("measures", ", ".join(built.products)),
        ("style", built.style),
        ("ancillas", built.ancillas),
        ("new checks", "{vertex_checks} of vertices and {cycle_checks} of cycles".format(**fields)),
        ("merged code", "[[{n},{k}]], with {mixed_checks} mixed checks".format(**fields)),
        ("check weight", built.check_weight),
        ("distance", _distance(built)),
        ("certificate", built.certificate or "none: it is not proved to keep the distance"),
    ]
    print_table(rows + ([("written to", out)] if out is not None else []))


def _missed(built: "Gadget", kind: str | None, distance: int | None, weight: int | None) -> str:
    held = built.certificate
    if held is None or (kind and held.kind != kind.lower()):
        return "The certificate asked for was not proved within the limit on time or effort."
    if distance and built.distance.witness and (built.distance.lower or 0) < distance:
        return f"The merged code's distance is {built.distance}, and {distance} is not proved."
    if weight and built.check_weight > weight:
        return f"The check weight is {built.check_weight}, and could not be kept within {weight}."
    return ""
