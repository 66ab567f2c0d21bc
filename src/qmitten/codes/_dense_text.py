"""Matrices written out in full, as people type them and spreadsheets save them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qmitten._base.errors import InputError
from qmitten._base.matrices import SparseRows, from_supports

_BITS = {"0": 0, "1": 1, "false": 0, "true": 1}
_NO_VALUE = re.compile(r"nan|inf|n/?a|null|none|#.*", re.I)
# A spreadsheet's error value, such as #REF!, is a cell and not a comment.
_COMMENT = re.compile(r"(?<!\S)(?!#(?:N/A|[A-Z/0]+[!?]))(?:#|%|//).*")
_NESTED = re.compile(
    r"\s*(?:\w+\s*=\s*)?(?:[\w.]+\(\s*)?\[\s*(\[.*\])[\s,]*\][\w\s,=.]*\)?;?\s*", re.S
)


class _Line(NamedTuple):
    number: int
    cells: list[str]


def parse_dense(text: str) -> SparseRows:
    """Read rows of 0s and 1s, below any title, column names or line of sizes."""
    lines = [line for line in _lines(_COMMENT.sub("", text)) if any(line.cells)]
    start = next((i for i, line in enumerate(lines) if not _is_heading(line.cells)), len(lines))
    headings, rows = lines[:start], lines[start:]
    if len(rows) > 1 and _is_sizes(rows[0].cells, len(rows) - 1, len(rows[1].cells)):
        del rows[0]
    if not rows:
        raise InputError(
            "Found no rows of 0s and 1s. If the code has no checks of this type, give a "
            "MatrixMarket file with 0 rows, or [] in a code file."
        )
    if headings and _has_labels(headings[-1].cells, rows):
        rows = [_Line(number, cells[1:]) for number, cells in rows]
    else:
        # A line as wide as the rows, and half made of bits, is a row with slips in it.
        wide = [line for line in headings if len(line.cells) == len(rows[0].cells)]
        rows[:0] = [line for line in wide if _count_bits(line.cells) * 2 >= len(line.cells) > 1]

    width, found = len(rows[0].cells), []
    for number, cells in rows:
        found.append(np.flatnonzero([_bit(cell, number) for cell in cells]).tolist())
        if len(cells) != width:
            raise InputError(
                f"Line {number} has {len(cells)} entries, but earlier rows have {width}."
            )
    return from_supports(found, width)


def _lines(text: str) -> Iterator[_Line]:
    """The rows. In nested lists, brackets end them, since a printed row may wrap."""
    nested = _NESTED.fullmatch(text)
    if nested and not re.sub(r"\[[^\[\]]*\]|[\s,]", "", nested[1]):
        number, position = 1, 0
        for row in re.finditer(r"\[[^\[\]]*\]", text):
            number, position = number + text.count("\n", position, row.start()), row.start()
            yield _Line(number, _cells(" ".join(row[0].split())))
        return
    for number, line in enumerate(text.split("\n"), start=1):
        # Within brackets a semicolon ends a row, as in MATLAB.
        line = re.sub(r"^\s*\w+\s*=\s*(?=\[)", "", line)
        for part in re.split(r";|\][\s,]*\[", line) if "[" in line or "]" in line else [line]:
            yield _Line(number, _cells(part))


def _cells(line: str) -> list[str]:
    plain = re.sub(r"""["'\[\]()]""", "", line).strip(" ").rstrip(",;\t| ")
    if separator := next((mark for mark in ";\t|," if mark in plain), None):
        return [cell.strip() for cell in plain.split(separator)]
    return list("".join(plain.split())) if re.fullmatch("[01 ]+", plain) else plain.split()


def _is_numbering(cells: list[str]) -> bool:
    """Whether these are the column names that pandas gives by default."""
    names = cells[1:] if cells[0] == "" else cells
    return len(cells) > 2 and names == [str(i) for i in range(len(names))]


def _is_heading(cells: list[str]) -> bool:
    """A title or the columns' names, as opposed to a row with a slip in it, which is an error."""
    if _is_numbering(cells):
        return True
    filled = [cell for cell in cells if cell]
    others = [cell for cell in filled if _value(cell) is None and not _NO_VALUE.fullmatch(cell)]
    if not any(re.search(r"[^\W\d]", cell) for cell in others):
        return False
    if len(filled) == 1:
        return sum(character in "01" for character in filled[0]) * 2 <= len(filled[0])
    return len(others) * 2 >= len(filled)


def _is_sizes(cells: list[str], height: int, width: int) -> bool:
    # Sizes such as "10 100" have been split into digits, like any row of 0s and 1s.
    digits = len(cells) != width and cells == list(f"{height}{width}")
    return digits or cells == [str(height), str(width)]


def _has_labels(names: list[str], rows: list[_Line]) -> bool:
    """Whether the first column labels the rows. pandas then gives that column no name."""
    named = len(names) - (names[0] == "")
    return (
        (names[0] == "" or _is_numbering(names))
        and named == len(rows[0].cells) - 1
        and len({cells[0] for _, cells in rows}) == len(rows)
    )


def _count_bits(cells: list[str]) -> int:
    return 0 if _is_numbering(cells) else sum(_value(cell) is not None for cell in cells)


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
