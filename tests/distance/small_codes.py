"""Small codes for the tests, and their distances by brute force."""

import numpy as np
from hypothesis import strategies as st

from qmitten.algebra import RingMatrix, cyclic_group, dihedral_group, symmetric_group
from qmitten.codes import CssCode, LiftedProductCode, hypergraph_product_code

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]


def steane():
    return CssCode(HAMMING, HAMMING, name="steane")


def repetition(n):
    return np.eye(n - 1, n, dtype=int) + np.eye(n - 1, n, 1, dtype=int)


def surface(rows, columns):
    return hypergraph_product_code(repetition(rows), repetition(columns), name="surface")


def all_vectors(n):
    return np.arange(2**n)[:, None] >> np.arange(n) & 1


def random_code(seed, n):
    """Checks may be redundant or empty, a qubit may be in none, and k may be 0."""
    rng = np.random.default_rng(seed)
    hx = (rng.random((rng.integers(n // 3, n // 2 + 2), n)) < rng.uniform(0.3, 0.6)).astype(int)
    vectors = all_vectors(n)
    allowed = vectors[~(vectors @ hx.T % 2).any(axis=1)]
    return CssCode(hx, allowed[rng.integers(len(allowed), size=rng.integers(n // 3, n // 2 + 2))])


def random_lifted_product(seed):
    rng = np.random.default_rng(seed)
    group = [cyclic_group(1), cyclic_group(4), symmetric_group(3), dihedral_group(4)][seed % 4]

    def entry():
        return rng.permutation(group.order)[: rng.integers(4)].tolist()

    def base():
        rows, columns = rng.integers(1, 3), rng.integers(1, 4)
        return RingMatrix(group, [[entry() for _ in range(columns)] for _ in range(rows)])

    return LiftedProductCode(base(), base())


seeds = st.integers(0, 2**32)
codes = st.builds(random_code, seeds, st.integers(2, 14))
lifted_products = st.builds(random_lifted_product, seeds)


def is_logical(code, kind, qubits):
    """By elimination on Python's integers, with no use of the code's own logicals."""
    own, other = (code.hx, code.hz) if kind == "X" else (code.hz, code.hx)
    own, other = ([_mask(np.flatnonzero(row)) for row in m.toarray()] for m in (own, other))
    vector = _mask(qubits)
    if any((vector & row).bit_count() % 2 for row in other):
        return False
    basis = []
    for row in *own, vector:
        for earlier in basis:
            row = min(row, row ^ earlier)
        basis.append(row)
    return basis[-1] != 0


def brute_force_distance(code, kind):
    other = (code.hz if kind == "X" else code.hx).toarray()
    vectors = all_vectors(code.n)
    commuting = sorted(vectors[~(vectors @ other.T % 2).any(axis=1)].tolist(), key=sum)
    return next((sum(v) for v in commuting if is_logical(code, kind, np.flatnonzero(v))), None)


def _mask(qubits):
    return sum(1 << int(qubit) for qubit in qubits)
