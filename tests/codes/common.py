import numpy as np
from algebra import reference

from qmitten.algebra import RingMatrix, parse_group
from qmitten.codes import LiftedProductCode

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
RING = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]


def assert_valid(code):
    """The checks commute, k follows from their ranks, and the logicals are a paired basis."""
    hx, hz, lx, lz = (reference.dense(m) for m in (code.hx, code.hz, code.lx, code.lz))
    assert code.k == code.n - reference.rank(hx) - reference.rank(hz)
    assert lx.shape == lz.shape == (code.k, code.n)
    for x, z in (hx, hz), (lx, hz), (hx, lz):
        assert not reference.product(x, z.T).any()
    assert np.array_equal(reference.product(lx, lz.T), np.eye(code.k))


def assert_same(first, second):
    for label in "hx", "hz", "lx", "lz":
        assert np.array_equal(getattr(first, label).toarray(), getattr(second, label).toarray())


def is_x_logical(code, qubits):
    row = np.zeros((1, code.n), np.int64)
    row[0, qubits] = 1
    stacked = np.vstack([code.hx.toarray(), row])
    commutes = not reference.product(code.hz, row.T).any()
    return commutes and reference.rank(stacked) > reference.rank(code.hx)


def rank_deficient_code():
    """The [[200,13,10]] code of Bhardwaj, Ma et al., whose base codes have distance 8."""
    group = parse_group("C4 x C2")
    a = """1+x+xy+x^3y  1+y+xy+x^2+x^3  1+xy+x^2y  x+xy+x^2y+x^3
        y+x^2+x^2y+x^3  1+x+x^2y  1+x^2y+x^3  1+y+x+xy+x^3+x^3y
        1+y+x^2y+x^3y  1+y+x+x^3+x^3y  1+x+x^2y+x^3y  x+x^3+x^3y"""
    b = """xy+x^2y+x^3+x^3y  x+xy+x^2+x^2y+x^3  xy+x^2y  xy+x^2y+x^3
        y+x+x^2+x^3  1+x+x^3  x+x^2+x^3+x^3y  x^2+x^3+x^3y
        1+x+x^3y  y+x^3  y+x+xy+x^3y  1+xy+x^2+x^3"""
    a, b = (RingMatrix(group, [line.split() for line in text.splitlines()]) for text in (a, b))
    return LiftedProductCode(a, b)
