"""Sorting statistics into the curves of a plot."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sinter

from qmitten._base.errors import InputError
from qmitten.pipeline import Rate

# Rows that differ only in these are shots of one experiment.
_POOLED = ("seed", "basis")
_ROUNDS = ("rounds", "r")
# These tell curves apart, but are named in a label only if nothing else does.
_OBSCURE = ("checks", "schedule", "qmitten", "n", "k")


@dataclass(frozen=True)
class Curves:
    """For each label, the points (x, rate) in order. x is a label too if some row has no number."""

    points: dict[str, list[tuple[float | str, Rate]]]
    per_round: bool


def curves_of(stats: Iterable[sinter.TaskStats], x_key: str, per_shot: bool) -> Curves:
    rows = [(row, _fields(row)) for row in stats if row.shots > row.discards]
    if not rows:
        raise InputError("The statistics hold no shots, so there is nothing to plot.")
    per_round = not per_shot and all(_rounds(fields) for _, fields in rows)
    numeric = all(_is_number(fields.get(x_key)) for _, fields in rows)

    counts: dict[tuple[str, float, int], list[int]] = defaultdict(lambda: [0, 0])
    for row, fields in rows:
        dropped = (*(_POOLED if "qmitten" in fields else ()), *([x_key] if numeric else []))
        curve = json.dumps({k: v for k, v in fields.items() if k not in dropped})
        total = counts[curve, fields[x_key] if numeric else 0, _rounds(fields) if per_round else 1]
        total[0] += row.errors
        total[1] += row.shots - row.discards

    labels = _labels(list(dict.fromkeys(curve for curve, _, _ in counts)))
    points: dict[str, list[tuple[float | str, Rate]]] = {label: [] for label in labels.values()}
    for (curve, x, rounds), (errors, shots) in sorted(counts.items(), key=lambda item: item[0][1]):
        rate = Rate.from_counts(errors, shots).per_round(rounds)
        points[labels[curve]].append((x if numeric else labels[curve], rate))
    return Curves(points, per_round)


def _fields(row: sinter.TaskStats) -> dict[str, Any]:
    metadata = row.json_metadata
    if not isinstance(metadata, dict):
        metadata = {} if metadata is None else {"metadata": metadata}
    return dict(sorted(metadata.items())) | {"decoder": row.decoder}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _rounds(fields: dict[str, Any]) -> int:
    return next((fields[k] for k in _ROUNDS if isinstance(fields.get(k), int) and fields[k] > 0), 0)


def _labels(curves: list[str]) -> dict[str, str]:
    """Name each curve by its code or circuit, and by as few other fields as tell it apart."""
    described = [json.loads(curve) for curve in curves]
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
        label = ", ".join(parts)[:90]
        labels[curve] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
    return labels
