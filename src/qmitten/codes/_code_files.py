"""Code files and code folders."""

import difflib
import os
from pathlib import Path

from qmitten._base.documents import read_document
from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, file_errors, make_folder, write_json
from qmitten._base.matrices import equal
from qmitten.codes._catalog import catalog_code, catalog_names
from qmitten.codes._code_documents import code_from_document, code_to_document
from qmitten.codes._css_code import CssCode, commuting_checks
from qmitten.codes._matrix_files import SUFFIXES, read_matrix, write_matrix


def load_code(source: PathLike) -> CssCode:
    """Load a code from the catalog, from a `.toml` or `.json` file, or from a folder.

    A folder holds `code.json`, or the matrices `hx.*` and `hz.*`, or is a design folder. A string
    that is a catalog name means the catalog; write `./mitten-150` for a folder of that name.

    >>> load_code("mitten-150")
    <LiftedProductCode mitten-150 [[150,30]]>
    """
    if isinstance(source, str) and source.strip().lower() in catalog_names():
        return catalog_code(source.strip().lower())
    path = Path(source)
    if not os.path.exists(source):  # noqa: PTH110 - unlike Path.exists, false for "" and long names
        close = difflib.get_close_matches(str(source).lower(), catalog_names(), n=1)
        hint = f"Did you mean {close[0]}?" if close else "`qmitten catalog` lists the names."
        raise InputError(f"'{source}' is neither a catalog name nor a file or folder. {hint}")
    if path.is_dir():
        return _load_folder(path)
    if path.suffix.lower() in (".stim", ".dem"):
        raise InputError(f"{path} is one of Stim's files, but a code is needed here.")
    if path.suffix.lower() in set(SUFFIXES) - {".txt"}:
        raise InputError(f"{path} is one matrix, and a code needs two. Give them as --hx and --hz.")
    return _load_document(path, path.stem)


def load_matrices(hx: PathLike, hz: PathLike, *, name: str | None = None) -> CssCode:
    """Load a code from two matrix files, in any format that `read_matrix` takes."""
    checks = commuting_checks(read_matrix(hx), read_matrix(hz), (str(hx), str(hz)))
    return CssCode(*checks, name=name)


def save_code(code: CssCode, folder: PathLike) -> None:
    """Write `code.json`, `hx.mtx`, `hz.mtx`, `lx.mtx` and `lz.mtx` into `folder`."""
    document = code_to_document(code)
    target = make_folder(folder)
    for label in "hx", "hz", "lx", "lz":
        write_matrix(target / f"{label}.mtx", getattr(code, label))
    write_json(target / "code.json", document)


def _load_document(path: Path, default_name: str) -> CssCode:
    document = read_document(path)
    try:
        return code_from_document(document, default_name, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _load_folder(folder: Path) -> CssCode:
    with file_errors("read", folder):
        entries = {entry.name.lower(): entry for entry in sorted(folder.iterdir())}
    name = folder.resolve().name
    for document in "code.json", "code.toml":
        if document in entries:
            return _load_document(entries[document], name)
    if "design.json" in entries and "code" in entries:
        return _load_folder(entries["code"])
    files = []
    for stem in "hx", "hz":
        found = [path for label, path in entries.items() if label.startswith(f"{stem}.")]
        found = [path for path in found if path.suffix.lower() in SUFFIXES] or found
        if not found:
            raise InputError(f"The folder {folder} has neither code.json nor a matrix {stem}.*")
        for other in found[1:]:
            if not equal(read_matrix(found[0]), read_matrix(other)):
                raise InputError(f"{found[0]} and {other} differ. Choose with --hx and --hz.")
        files.append(found[0])
    return load_matrices(*files, name=name)
