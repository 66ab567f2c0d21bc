"""Reading and writing binary matrices."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qmitten._base.errors import InputError, check_limit, first_line
from qmitten._base.files import MAX_FILE_BYTES, PathLike, decode_text, read_bytes, write_text
from qmitten._base.matrices import SparseRows, binary_matrix
from qmitten.codes._alist import looks_like_alist, parse_alist
from qmitten.codes._dense_text import parse_dense
from qmitten.codes._matrix_market import format_matrix_market, parse_matrix_market

SUFFIXES = (".mtx", ".mmx", ".mm", ".alist", ".npy", ".npz", ".csv", ".tsv", ".txt", ".dat")


def read_matrix(path: PathLike) -> SparseRows:
    """Read a 0/1 matrix as a SciPy `csr_array` of uint8.

    The file may be MatrixMarket, alist, dense text or CSV, `.npy`, or an `.npz` that holds one
    dense or SciPy sparse matrix. The format is told from the contents.
    """
    data, suffix = read_bytes(path), Path(path).suffix.lower()
    try:
        if data.startswith((b"\x93NUMPY", b"PK\x03\x04")):
            return _parse_numpy(data)
        text = decode_text(data)
        if "\0" in text or suffix in (".npy", ".npz"):
            raise InputError("This is neither a text file nor a NumPy one.")
        if "%matrixmarket" in text[:4096].lower() or suffix in (".mtx", ".mmx", ".mm"):
            return parse_matrix_market(text)
        if suffix == ".alist" or looks_like_alist(text):
            return parse_alist(text)
        return parse_dense(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_matrix(path: PathLike, matrix: SparseRows) -> None:
    write_text(path, format_matrix_market(matrix))


def _parse_numpy(data: bytes) -> SparseRows:
    try:
        if data.startswith(b"\x93NUMPY"):
            return binary_matrix(np.load(io.BytesIO(data), allow_pickle=False), "The array")
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            size = sum(member.file_size for member in archive.zip.infolist())
            check_limit("The archive unpacks to {} bytes", size, MAX_FILE_BYTES)
            if "format" in archive.files:
                matrix: Any = sparse.load_npz(io.BytesIO(data))
                if hasattr(matrix, "check_format"):
                    matrix.check_format()
                return binary_matrix(matrix, "The matrix")
            if len(archive.files) != 1:
                raise InputError(f"Expected one matrix, but the archive holds {archive.files}.")
            return binary_matrix(archive[archive.files[0]], "The array")
    except InputError:
        raise
    except MemoryError:
        raise InputError("The array's header claims more than the limit of 2 GiB.") from None
    except Exception as error:  # Damage surfaces as any of a dozen errors of the readers beneath.
        raise InputError(f"Cannot read the NumPy file: {first_line(error)}") from None
