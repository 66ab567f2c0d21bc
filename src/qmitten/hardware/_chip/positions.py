"""Users' own coordinates for the nodes, from arrays and from files."""

import io
import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qmitten._base.documents import lower_keys, read_document
from qmitten._base.errors import InputError, check_type, first_line
from qmitten._base.files import PathLike, decode_text, read_bytes
from qmitten.codes import CssCode
from qmitten.hardware._chip.tanner import node_count

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.I)


def checked_positions(positions: ArrayLike, code: CssCode) -> NDArray[np.float64]:
    check_type(code, CssCode)
    size = node_count(code)
    try:
        points = np.array(positions, np.float64)
    except (ValueError, TypeError, OverflowError):
        points = np.zeros(0)
    if points.shape != (size, 2) or not (abs(points) < 1e100).all():
        raise InputError(
            f"The positions must be {size:,} pairs of finite numbers: one for each of the "
            f"{code.n:,} data qubits, and then one for each check. These have the shape "
            f"{points.shape}."
        )
    _, firsts, kinds = np.unique(points, axis=0, return_index=True, return_inverse=True)
    for node in np.flatnonzero(firsts[kinds.ravel()] != np.arange(size))[:1]:
        raise InputError(f"Nodes {firsts[kinds.ravel()[node]]} and {node} have the same position.")
    return points


def read_positions(path: PathLike) -> ArrayLike:
    """Rows of x and y, as text, CSV, JSON or `.npy`, or the `nodes` of a `routes.json`."""
    data = read_bytes(path)
    try:
        if data.startswith(b"\x93NUMPY"):
            return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
        text = decode_text(data)
        if not text.lstrip().startswith("{"):
            return _rows(text)
        nodes: ArrayLike | None = lower_keys(read_document(path)).get("nodes")
        if nodes is None:
            raise InputError("It has no field 'nodes'.")
        return nodes
    except (ValueError, MemoryError, EOFError) as error:
        raise InputError(f"Cannot read positions from {path}. {first_line(error)}") from None


def _rows(text: str) -> list[list[float]]:
    """A first column may label the rows. Columns named x and y may stand anywhere."""
    text = re.sub(r"(?m)(^|\s)(#|%|//).*", "", text)
    if text.lstrip().startswith(("[", "(")):
        text = re.sub(r"[\])]\s*,?", "\n", " ".join(text.split()))
    rows: list[list[float]] = []
    columns, width = None, 0
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub(r"""["'\[\]()]""", "", line).strip(" ").rstrip(",;\t| ")
        mark = next((mark for mark in ";\t|," if mark in line), None)
        cells = [cell.strip().lower() for cell in line.split(mark)]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        is_numbering = cells == ["", "0", "1"]
        if not any(cells) or (not rows and (numbers < 2 or is_numbering)):
            names = [re.split(r"[\W_]", cell)[0] for cell in cells]
            if "x" in names and "y" in names:
                columns = names.index("x"), names.index("y")
            continue
        width = width or len(cells)
        is_whole = len(cells) == width and (max(columns) < width if columns else width <= 3)
        pair = [cells[i] for i in columns or (-2, -1)] if is_whole else []
        if not pair or not all(map(_NUMBER.fullmatch, pair)):
            raise InputError(f"Line {number} should have an x and a y, and is {line[:40]!r}.")
        rows.append([float(cell.replace(",", ".")) for cell in pair])
    if width == 3 and not columns:
        _check_are_labels(text, len(rows))
    return rows


def _check_are_labels(text: str, count: int) -> None:
    """Three numbers might as well be x, y and z."""
    firsts = [re.split(r"[\s,;|]+", line.strip(" \t\"'[("))[0] for line in text.split("\n")]
    labels = [first for first in firsts if first][-count:]
    if len(set(labels)) < count:
        raise InputError("It has three columns. Name two of them x and y, in a first line.")
