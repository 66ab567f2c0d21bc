"""A paired basis of logical operators for any CSS code."""

import numpy as np

from qmitten._base.errors import InputError
from qmitten._base.matrices import SparseRows, from_supports, row_weights, supports
from qmitten.algebra._gf2 import overlaps, row_reduce


def paired_logicals(hx: SparseRows, hz: SparseRows) -> tuple[SparseRows, SparseRows]:
    """Logicals from the standard form (Gottesman 1997), made lighter by adding checks.

    The two matrices are reduced on disjoint pivots, which leaves one free column for each logical
    qubit. The two kernel vectors of a free column then meet there and nowhere else.
    """
    x = row_reduce(hx)
    z = row_reduce(hz, x.free_columns())
    free = np.setdiff1d(x.free_columns(), z.pivots)
    return _lightened(z.kernel_vectors(free), hx), _lightened(x.kernel_vectors(free), hz)


def check_logicals(hx: SparseRows, hz: SparseRows, lx: SparseRows, lz: SparseRows, k: int) -> None:
    """Refuse `lx` and `lz` unless they are a paired basis."""
    for label, logicals, checks in ("lx", lx, hz), ("lz", lz, hx):
        if logicals.shape != (k, checks.shape[1]):
            raise InputError(f"{label} has shape {logicals.shape}, not (k, n) = {k, hx.shape[1]}.")
        rows, broken = overlaps(logicals, checks).nonzero()
        if rows.size:
            raise InputError(f"{label} row {rows[0]} anticommutes with check {broken[0]}.")
    pairing = overlaps(lx, lz)
    if pairing.nnz != k or not pairing.diagonal().all():
        raise InputError("Row i of lx must anticommute with row i of lz, and with no other row.")


def _lightened(logicals: SparseRows, checks: SparseRows) -> SparseRows:
    """Add checks to each logical for as long as one of them lowers its weight."""
    check_supports, weights = supports(checks), row_weights(checks)
    by_qubit = supports(checks.T.tocsr())
    lighter = []
    for support in supports(logicals):
        current = set(support)
        pending = sorted({check for qubit in support for check in by_qubit[qubit]})
        while pending:
            check = pending.pop()
            if 2 * len(current.intersection(check_supports[check])) > weights[check]:
                current.symmetric_difference_update(check_supports[check])
                pending += [near for qubit in check_supports[check] for near in by_qubit[qubit]]
        lighter.append(sorted(current))
    return from_supports(lighter, logicals.shape[1])
