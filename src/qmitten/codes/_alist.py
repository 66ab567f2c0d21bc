"""MacKay's alist format: the columns' lists, and then the rows'."""

import re
from collections.abc import Iterator
from itertools import islice

from qmitten._base.errors import InputError, check_limit
from qmitten._base.matrices import SparseRows, from_supports, modulo_two
from qmitten.codes._matrix_market import MAX_SIDE


def looks_like_alist(text: str) -> bool:
    """Whether the text opens with two lines of two numbers, which are not all 0 or 1."""
    opening = re.match(r"\s*(\d+)[ \t]+(\d+)[ \t]*\n\s*(\d+)[ \t]+(\d+)[ \t]*\n", text)
    return opening is not None and not set(opening.groups()) <= {"0", "1"}


def parse_alist(text: str) -> SparseRows:
    lines = [line for line in text.split("\n") if line.strip()[:1] not in "#%"]
    while lines and re.search(r"[^\W\d]", lines[0]):
        del lines[0]  # A title.
    words = " ".join(lines).split()
    for word in words:
        if not re.fullmatch("[0-9]{1,30}", word):
            raise InputError(f"An alist file holds only whole numbers, not {word[:30]!r}.")
    numbers = map(int, words)
    width, height, _, _ = _take(numbers, 4)
    check_limit("The header claims a side of length {}", max(height, width), MAX_SIDE)
    column_weights, row_weights = _take(numbers, width), _take(numbers, height)

    # Indices count from 1, so any zero is padding.
    indices = (number - 1 for number in numbers if number)
    columns = [_list(indices, weight, height) for weight in column_weights]
    rows = [_list(indices, weight, width) for weight in row_weights]
    if next(indices, None) is not None:
        raise InputError("The alist file has more entries than its weights add up to.")
    matrix = from_supports(rows, width)
    i, j = modulo_two(matrix + from_supports(columns, height).T).nonzero()
    if i.size:
        raise InputError(
            f"The two halves of the alist file disagree about row {i[0] + 1}, column {j[0] + 1}."
        )
    return matrix


def _take(numbers: Iterator[int], count: int) -> list[int]:
    taken = list(islice(numbers, min(count, MAX_SIDE)))
    if len(taken) < count:
        raise InputError("The alist file ends early. Is it cut short?")
    return taken


def _list(indices: Iterator[int], weight: int, size: int) -> list[int]:
    entries = _take(indices, weight)
    if len(set(entries)) < weight or max(entries, default=-1) >= size:
        shown = [entry + 1 for entry in entries[:20]]
        raise InputError(f"The alist entries {shown} must be different, and at most {size}.")
    return entries
