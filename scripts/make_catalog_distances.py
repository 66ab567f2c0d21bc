"""Regenerate `src/qmitten/distance/catalog_distances.json`.

Usage: `python scripts/make_catalog_distances.py [SECONDS [NAME...]]`. Each code gets the run of
`qmitten distance NAME --each-type --time-limit SECONDS`, and keeps its record if that is narrower.
"""

import json
import sys
import time
from pathlib import Path

from qmitten._base.files import write_json
from qmitten.codes import catalog_names, load_code
from qmitten.codes._css_code import fingerprint
from qmitten.distance import code_distance

TARGET = Path(__file__).parents[1] / "src/qmitten/distance/catalog_distances.json"


def main(seconds: float, names: list[str]) -> None:
    for name in names:
        code, start = load_code(name), time.process_time()
        found = code_distance(code, each_type=True, time_limit=seconds)
        limit = "" if found.x.exact and found.z.exact else f" --time-limit {seconds:g}"
        record = {
            "fingerprint": fingerprint(code),
            "command": f"qmitten distance {name} --each-type{limit}",
            "cpu_seconds": round(time.process_time() - start, 1),
            "x": {"lower": found.x.lower, "qubits": found.x.witness.qubits},
            "z": {"lower": found.z.lower, "qubits": found.z.witness.qubits},
        }
        records = json.loads(TARGET.read_text())["codes"] if TARGET.exists() else {}
        old = records.get(name)
        if not old or old["fingerprint"] != record["fingerprint"] or width(record) <= width(old):
            write_json(TARGET, {"format_version": 1, "codes": records | {name: record}})
        print(f"{name}: X {found.x}, Z {found.z}, {record['cpu_seconds']} s of CPU", flush=True)


def width(record: dict) -> int:
    return sum(len(record[side]["qubits"]) - record[side]["lower"] for side in "xz")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60, sys.argv[2:] or catalog_names())
