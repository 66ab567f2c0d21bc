"""Regenerate `src/qmitten/distance/catalog_distances.json`.

Usage: `python scripts/make_catalog_distances.py [SECONDS [NAME...]]`. Each code gets the run of
`qmitten distance NAME --exact --time-limit SECONDS`, and keeps its record unless that run beats it.
"""

import json
import sys
from pathlib import Path

from qmitten._base.files import write_json
from qmitten.codes import catalog_names, load_code
from qmitten.codes._css_code import fingerprint
from qmitten.distance import code_distance

TARGET = Path(__file__).parents[1] / "src/qmitten/distance/catalog_distances.json"


def main(seconds: float, names: list[str]) -> None:
    records = json.loads(TARGET.read_text())["codes"] if TARGET.exists() else {}
    for name in names:
        code = load_code(name)
        found = code_distance(code, exact=True, time_limit=seconds)
        record = {
            "fingerprint": fingerprint(code),
            "command": f"qmitten distance {name} --exact --time-limit {seconds:g}",
            "x": {"lower": found.x.lower, "qubits": found.x.witness.qubits},
            "z": {"lower": found.z.lower, "qubits": found.z.witness.qubits},
        }
        old = records.get(name)
        if not old or old["fingerprint"] != record["fingerprint"] or width(record) < width(old):
            records[name] = record
            write_json(TARGET, {"format_version": 1, "codes": records})
        print(name, found, flush=True)


def width(record: dict) -> int:
    return sum(len(record[side]["qubits"]) - record[side]["lower"] for side in "xz")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60, sys.argv[2:] or catalog_names())
