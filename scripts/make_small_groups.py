"""Regenerate `src/qmitten/algebra/small_groups.npz` from GAP's Small Groups library.

Needs GAP (Debian: `apt install gap-core gap-smallgrp`).
Usage: `python scripts/make_small_groups.py`.
`qmitten/algebra/_small_groups.py` describes the format.
"""

import json
import subprocess
from pathlib import Path

import numpy as np

TARGET = Path(__file__).parents[1] / "src/qmitten/algebra/small_groups.npz"

# For each group: the positions of GAP's generators, and right multiplication by enough of them.
PROGRAM = r"""
SetPrintFormattingStatus("*stdout*", false);
for n in [1..255] do for i in [1..NrSmallGroups(n)] do
  G := SmallGroup(n, i);;
  elements := Elements(G);;
  position := g -> PositionSorted(elements, g) - 1;;
  if position(One(G)) <> 0 then Error("the identity is not first"); fi;
  needed := [];;
  for g in GeneratorsOfGroup(G) do
    if not g in Subgroup(G, needed) then Add(needed, g); fi;
  od;
  Print([n, List(GeneratorsOfGroup(G), position),
         List(needed, g -> List(elements, h -> position(h * g)))], "\n");
od; od;
QUIT;
"""


def main() -> None:
    printed = subprocess.run(
        ["gap", "-q", "-b"], input=PROGRAM, capture_output=True, text=True, check=True
    ).stdout
    records: dict[str, list[int]] = {}
    for line in printed.splitlines():
        order, named, moves = json.loads(line)
        record = records.setdefault(str(order), [])
        record += [len(named), len(moves), *named]
        for move in moves:
            record += np.diff(move, prepend=0).tolist()
    arrays = {order: np.array(record).astype(np.uint8) for order, record in records.items()}
    np.savez_compressed(TARGET, **arrays)
    print(f"{len(printed.splitlines())} groups, {TARGET.stat().st_size} bytes")


if __name__ == "__main__":
    main()
