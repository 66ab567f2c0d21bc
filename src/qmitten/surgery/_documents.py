"""What the JSON files of gadgets, extractors and injections have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import pydantic

from qmitten._base.documents import check_format_version, lower_keys, read_document
from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, make_folder
from qmitten._base.matrices import equal
from qmitten.codes import CssCode
from qmitten.codes._css_code import fingerprint
from qmitten.surgery._system import Members

Index = Annotated[int, pydantic.Field(ge=0, lt=2**31)]


class Fields(pydantic.BaseModel):
    @pydantic.model_validator(mode="before")
    @classmethod
    def _any_case(cls, document: Any) -> Any:
        return lower_keys(document)


@contextmanager
def read_versioned(file: Path, what: str, newest: int) -> Iterator[dict[str, Any]]:
    """Errors raised while the document is in use name the file."""
    document = read_document(file)
    try:
        version = {key.lower(): value for key, value in document.items()}.get("format_version")
        check_format_version(version if isinstance(version, int) else None, newest)
        yield document
    except InputError as error:
        raise InputError(f"Cannot read {what} from {file}. {error}") from None


def own_folder(folder: PathLike, document: str, field: str, *others: str) -> Path:
    """An earlier result is replaced, but files that are not qmitten's are never written over.

    Args:
        field: One that qmitten's `document` always has.
        others: What is written beside it.
    """
    target = make_folder(folder)
    if (target / document).exists():
        if not {"format_version", field} <= read_document(target / document).keys():
            raise InputError(f"{target / document} is not qmitten's. Choose another folder.")
    elif taken := [name for name in others if (target / name).exists()]:
        raise InputError(f"{target} already has a {taken[0]}. Choose another folder.")
    return target


def checked_rows(rows: list[list[int]], count: int, what: str) -> tuple[Members, ...]:
    for row in rows:
        if len(set(row)) < len(row) or max(row, default=-1) >= count:
            raise InputError(f"One of its {what}, {row}, has a repeat or is out of range.")
    return tuple(map(tuple, rows))


def check_is_for(what: str, own: CssCode, code: CssCode) -> None:
    """`own` is the code that `what` was built for."""
    if fingerprint(own) != fingerprint(code):
        raise InputError(
            f"The {what} is for {own.name}, whose checks are not those of {code.name}."
        )
    if not (equal(own.lx, code.lx) and equal(own.lz, code.lz)):
        raise InputError(f"The {what} is for another logical basis of {code.name}.")
