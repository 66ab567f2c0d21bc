"""Text files with one Pauli string a line."""

import re
from collections.abc import Iterator
from itertools import dropwhile, islice
from pathlib import Path

from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, file_errors, read_text
from qmitten.codes._pauli_text import parse_pauli
from qmitten.codes._stabilizer_code import StabilizerCode, commuting_paulis

_FILE_NAME = "stabilizers.txt"
_COMMENT = re.compile(r"(?:#|%|//).*")
_WRAPPING = re.compile(r"^\s*\w+\s*=\s*(?=\[)|(?:stim\.)?PauliString(?=\()")
_SEPARATOR = re.compile(r"""[,;\t|"'“”‘’\[\]()]""")
_LINES_SAMPLED = 50


def load_stabilizers(path: PathLike) -> StabilizerCode:
    """Load a code from a text file of Pauli strings, or from a folder with `stabilizers.txt`.

    Each line has one check, in any form that `StabilizerCode` takes. Comments, blank lines, a
    title, and the commas, quotes and brackets of a pasted list are skipped.
    """
    file = _file_at(path)
    checks, labels = [], []
    for number, cells in _lines(read_text(file)):
        checks += cells
        places = [f", entry {i + 1}" if len(cells) > 1 else "" for i in range(len(cells))]
        labels += [f"line {number}{place}" for place in places]
    if not checks:
        raise InputError(f"{file} has no Pauli strings. Write one a line, such as XZZXI or X0*Z3.")
    try:
        paulis, _ = commuting_paulis(checks, labels)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    name = file.resolve().parent.name if file.name.lower() == _FILE_NAME else file.stem
    return StabilizerCode(paulis, name=name)


def holds_pauli_strings(path: PathLike) -> bool:
    """Whether `path` is for `load_stabilizers`. Most lines decide, so a slip is reported there."""
    try:
        lines = list(islice(_lines(read_text(_file_at(path))), _LINES_SAMPLED))
    except InputError:
        return False
    # Half is enough unless the rest may be rows of a matrix, below names such as x0, x1.
    paulis = sum(_is_pauli(cells[0]) for _, cells in lines)
    numbers = any(cells[0][0].isdigit() for _, cells in lines)
    return paulis > 0 and 2 * paulis >= len(lines) + numbers


def _file_at(path: PathLike) -> Path:
    with file_errors("read", path):
        if not Path(path).is_dir():
            return Path(path)
        for entry in sorted(Path(path).iterdir()):
            if entry.name.lower() == _FILE_NAME:
                return entry
    raise InputError(f"The folder {path} has no {_FILE_NAME}.")


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the strings of each line that has any, below the title."""
    numbered = ((number, _cells(line)) for number, line in enumerate(text.split("\n"), start=1))
    return dropwhile(lambda line: _is_title(line[1]), (line for line in numbered if line[1]))


def _cells(line: str) -> list[str]:
    parts = _SEPARATOR.split(_WRAPPING.sub("", _COMMENT.sub("", line)))
    cells = [part.strip() for part in parts if part.strip()]
    # A spreadsheet has a cell for each qubit.
    by_qubit = len(cells) > 1 and all(len(cell.lstrip("+-")) <= 1 for cell in cells)
    return ["".join(cells)] if by_qubit else cells


def _is_title(cells: list[str]) -> bool:
    """Words, as opposed to a check with a slip in it, which is an error."""
    text = " ".join(cells)
    others, paulis = (len(re.findall(kind, text, re.I)) for kind in (r"[^\W\dIXYZ_]", "[IXYZ_]"))
    return others > paulis and not any(len(cell) > 1 and _is_pauli(cell) for cell in cells)


def _is_pauli(cell: str) -> bool:
    try:
        parse_pauli(cell, "")
    except InputError:
        # With a qubit past the limit it is still one, and loading it names the limit.
        return bool(re.fullmatch(r"[+-]?([XYZ]\d+[*\s]*)+", cell))
    return True
