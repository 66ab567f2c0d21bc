"""Small codes for the tests, and their distances by brute force."""

import numpy as np
from hypothesis import strategies as st

from qmitten._base.matrices import binary_matrix
from qmitten.algebra import RingMatrix, cyclic_group, dihedral_group, symmetric_group
from qmitten.codes import CssCode, LiftedProductCode, hypergraph_product_code
from qmitten.distance._problem import Problem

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


def lightest_by_enumeration(checks, logicals=None):
    """Of the words that satisfy `checks` and not `logicals`: the weight, and all that have it."""
    checks, n = np.asarray(checks), np.shape(checks)[1]
    rows = np.eye(n, dtype=int) if logicals is None else np.asarray(logicals)
    # Columns are eliminated one by one, and each that falls to zero leaves a codeword.
    pivots, words = [], [0]
    for j in range(n):
        syndrome, word = _mask(np.flatnonzero(checks[:, j])), 1 << j
        for other, used in pivots:
            if syndrome ^ other < syndrome:
                syndrome, word = syndrome ^ other, word ^ used
        if syndrome:
            pivots.append((syndrome, word))
        else:
            words += [earlier ^ word for earlier in words]
    tests = [_mask(np.flatnonzero(row)) for row in rows]
    found = []
    for word in sorted(words, key=int.bit_count):
        if found and word.bit_count() > len(found[0]):
            break
        if any((word & test).bit_count() % 2 for test in tests):
            found.append(tuple(j for j in range(n) if word >> j & 1))
    return (len(found[0]) if found else None), set(found)


def sparse_checks(seed, *, dimension=10):
    """Low-density checks with a small null space. Degrees are mixed, and short cycles common."""
    rng = np.random.default_rng(seed)
    height = int(rng.integers(12, 36))
    checks = np.zeros((height, height + dimension), int)
    degrees = [[3], [2, 3], [3, 3, 6], [3, 4, 5], [1, 3, 4, 9]][seed % 5]
    for column in checks.T:
        column[rng.permutation(height)[: rng.choice(degrees)]] = 1
    return checks, rng.integers(2, size=(rng.integers(1, 4), checks.shape[1]))


def quasi_cyclic_checks(seed):
    """Circulant blocks, and the permutation of the columns that shifts them all."""
    rng = np.random.default_rng(seed)
    size, rows = int(rng.integers(4, 10)), int(rng.integers(1, 4))

    def block():
        shifts = rng.permutation(size)[: rng.integers(1, 1 + -(-3 // rows) + 1)]
        return sum(np.roll(np.eye(size, dtype=int), shift, axis=1) for shift in shifts)

    checks = np.block([[block() for _ in range(rows + 1)] for _ in range(rows)])
    return checks, np.roll(np.arange(checks.shape[1]).reshape(-1, size), 1, axis=1).ravel()


def shuffled(code, seed=0):
    rng = np.random.default_rng(seed)
    qubits = rng.permutation(code.n)
    return CssCode(*(m[rng.permutation(m.shape[0])][:, qubits] for m in (code.hx, code.hz)))


def problem_of(checks, logicals=None):
    rows = binary_matrix(checks, "checks")
    if logicals is not None:
        return Problem(rows, binary_matrix(logicals, "logicals"))
    identity = binary_matrix(np.eye(rows.shape[1]), "logicals")
    return Problem(rows, identity, trivial=identity[:0])
