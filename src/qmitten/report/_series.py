"""Sorting statistics into the curves of a plot."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sinter

from qmitten._base.errors import InputError
from qmitten.pipeline import Rate

_ROUNDS = ("rounds", "r")
# These tell curves apart, but are named in a label only if nothing else does.
_OBSCURE = ("checks", "schedule", "qmitten", "n", "k")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*)")


@dataclass(frozen=True)
class Curves:
    """For each label, the points (x, rate) in order. Without a field `x`, each has one point."""

    points: dict[str, list[tuple[float, Rate]]]
    x: str | None
    per_round: bool


def curves_of(
    stats: Iterable[sinter.TaskStats], x: str | None, *, per_shot: bool, by_basis: bool
) -> Curves:
    rows = [(row, _fields(row)) for row in stats if row.shots > row.discards]
    if not rows:
        raise InputError("The statistics hold no shots, so there is nothing to plot.")
    per_round = not per_shot and all(_rounds(fields) for _, fields in rows)
    x = _axis(x, [fields for _, fields in rows])

    counts: dict[tuple[str, float, int], list[int]] = defaultdict(lambda: [0, 0])
    circuits: dict[tuple[str, float, str], list[str]] = defaultdict(list)
    for row, fields in rows:
        ours = "qmitten" in fields
        pooled = ("seed", "model", *([] if by_basis else ["basis"])) if ours else ()
        shared = {key: value for key, value in fields.items() if key not in (x, *pooled)}
        place = 0 if x is None else fields[x]
        # Unlike circuits may have the same metadata. The second at a place goes on a second curve.
        circuit = str(fields.get("model")) if ours else row.strong_id
        alike = circuits[json.dumps(shared), place, str(fields.get("basis"))]
        if circuit not in alike:
            alike.append(circuit)
        curve = json.dumps([shared, alike.index(circuit)])
        total = counts[curve, place, _rounds(fields) if per_round else 1]
        total[0] += row.errors
        total[1] += row.shots - row.discards

    labels = _labels(list(dict.fromkeys(curve for curve, _, _ in counts)))
    in_order = sorted(labels.values(), key=_natural_order)
    points: dict[str, list[tuple[float, Rate]]] = {label: [] for label in in_order}
    for (curve, place, rounds), (errors, shots) in sorted(counts.items()):
        points[labels[curve]].append((place, Rate.from_counts(errors, shots).per_round(rounds)))
    return Curves(points, x, per_round)


def _axis(wanted: str | None, rows: list[dict[str, Any]]) -> str | None:
    numeric = [key for key in rows[0] if all(_is_number(fields.get(key)) for fields in rows)]
    if wanted is None or wanted in numeric:
        return wanted or ("p" if "p" in numeric else None)
    choice = f"Choose from {', '.join(numeric)}." if numeric else "No field has; leave it out."
    raise InputError(f"Not every row has a number for {wanted!r} in its metadata. {choice}")


def _natural_order(label: str) -> list[Any]:
    """So that d=3 comes before d=11."""
    return [float(part) if i % 2 else part for i, part in enumerate(_NUMBER.split(label))]


def _fields(row: sinter.TaskStats) -> dict[str, Any]:
    metadata = row.json_metadata
    if not isinstance(metadata, dict):
        metadata = {} if metadata is None else {"metadata": metadata}
    return dict(sorted(metadata.items())) | {"decoder": row.decoder}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def _rounds(fields: dict[str, Any]) -> int:
    given = (fields[key] for key in _ROUNDS if _is_number(fields.get(key)))
    return next((int(rounds) for rounds in given if rounds >= 1 and rounds == int(rounds)), 0)


def _labels(curves: list[str]) -> dict[str, str]:
    """Name each curve by its code or circuit, and by as few other fields as tell it apart."""
    described = [json.loads(curve)[0] for curve in curves]
    keys = list(dict.fromkeys(key for fields in described for key in fields))
    shown = [key for key in ("code", "circuit") if key in keys]

    def distinct(chosen: list[str]) -> int:
        return len({json.dumps([fields.get(key) for key in chosen]) for fields in described})

    for key in sorted(keys, key=lambda key: (key != "decoder", key in _OBSCURE)):
        if distinct([*shown, key]) > distinct(shown):
            shown.append(key)
    labels: dict[str, str] = {}
    for curve, fields in zip(curves, described, strict=True):
        parts = [
            str(fields[key]) if key in ("code", "circuit", "decoder") else f"{key}={fields[key]}"
            for key in shown or ["decoder"]
            if key in fields and not isinstance(fields[key], dict | list)
        ]
        label = base = ", ".join(parts) or fields["decoder"]
        repeats = 1
        while label in labels.values():
            repeats += 1
            label = f"{base} ({repeats})"
        labels[curve] = label
    return labels
