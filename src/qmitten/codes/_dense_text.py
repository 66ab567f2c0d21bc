"""Matrices written out in full, as people type them and spreadsheets save them."""

import re

import numpy as np

from qmitten._base.errors import InputError
from qmitten._base.matrices import SparseRows, from_supports

_BITS = {"0": 0, "1": 1, "false": 0, "true": 1}


def parse_dense(text: str) -> SparseRows:
    rows: list[list[int]] = []
    width = 0
    labelled = False
    for number, line in enumerate(text.split("\n"), start=1):
        cells = _cells(line)
        if not any(cells) or line.lstrip().startswith(("#", "%", "//")):
            continue
        if not rows and _is_heading(cells):
            # pandas leaves the corner empty when the first column holds the rows' labels.
            labelled = len(cells) > 1 and cells[0] == ""
            continue
        bits = [_bit(cell, number) for cell in cells[labelled:]]
        if rows and len(bits) != width:
            raise InputError(
                f"Line {number} has {len(bits)} entries, but earlier rows have {width}."
            )
        width = len(bits)
        rows.append(np.flatnonzero(bits).tolist())
    if not rows and text.strip():
        raise InputError("Found no rows of 0s and 1s.")
    return from_supports(rows, width)


def _cells(line: str) -> list[str]:
    plain = re.sub(r"""["'\[\]()]""", "", line).strip(" ")
    if separator := next((mark for mark in ";\t|," if mark in plain.rstrip(",;\t| ")), None):
        cells = [cell.strip() for cell in plain.rstrip(",;\t| ").split(separator)]
    else:
        cells = plain.rstrip(",;|").split()
    if cells and all(re.fullmatch("[01]+", cell) for cell in cells):
        return list("".join(cells)) if separator is None else cells
    return cells


def _is_heading(cells: list[str]) -> bool:
    """A title or the columns' names, as opposed to a row with a slip in it, which is an error."""
    filled = [cell for cell in cells if cell]
    if len(cells) > 2 and filled == [str(i) for i in range(len(filled))] and cells != ["0", "1"]:
        return True
    if any(cell.lower() in ("true", "false") for cell in filled):
        return False
    words = [cell for cell in filled if re.search(r"[^\W\d]", cell) and _value(cell) is None]
    if len(filled) == 1 and words:
        return sum(character in "01" for character in words[0]) * 2 <= len(words[0])
    return len(words) > sum(_value(cell) is not None for cell in filled)


def _value(cell: str) -> int | None:
    if cell.lower() in _BITS:
        return _BITS[cell.lower()]
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return int(value) if value in (0, 1) else None


def _bit(cell: str, number: int) -> int:
    value = _value(cell)
    if value is None:
        shown = repr(cell[:30]) if cell else "an empty cell"
        raise InputError(f"Line {number} has {shown}, but entries must be 0 or 1.")
    return value
