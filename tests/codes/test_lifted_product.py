import itertools

import numpy as np
import pytest
from algebra import reference
from codes.common import assert_valid, rank_deficient_code
from hypothesis import given, settings
from hypothesis import strategies as st

from qmitten import InputError
from qmitten.algebra import Group, RingMatrix, cyclic_group, parse_group
from qmitten.codes import LiftedProductCode, _pivots

GROUPS = [parse_group(name) for name in ("C1", "C3", "C4", "S3", "D8", "A4")]
GROUPS.append(Group([[2, 0, 1], [0, 1, 2], [1, 2, 0]]))  # Its identity is not element 0.


def random_base(rng, group, height, width):
    sizes = np.minimum(rng.choice([0, 1, 1, 2, 3, 3], (height, width)), group.order)
    return [[rng.permutation(group.order)[:size].tolist() for size in row] for row in sizes]


def expand(group, rows, represent):
    return np.block([[represent(group, entry) for entry in row] for row in rows])


def times_identity(rows, size):
    return [
        [e if i == j else [] for e in row for j in range(size)] for row in rows for i in range(size)
    ]


def identity_times(size, rows):
    return [
        [e if i == j else [] for j in range(size) for e in row] for i in range(size) for row in rows
    ]


def adjoint(group, rows):
    return [[group.inverses[entry] for entry in column] for column in zip(*rows, strict=True)]


def lightest_weight(expanded, order):
    """Over all invertible squares of block columns, the least weight of the heaviest codeword."""
    height, width = expanded.shape
    weights = []
    for blocks in itertools.combinations(range(width // order), height // order):
        columns = [block * order + g for block in blocks for g in range(order)]
        rows, pivots = reference.reduced(expanded, columns)
        if len(pivots) == height < width:
            weights.append(1 + np.delete(rows, columns, axis=1).sum(axis=0).max())
    return min(weights, default=None)


def assert_canonical(code):
    """Each pair meets on one qubit and no others meet, and the group permutes each type."""
    lx, lz, order = reference.dense(code.lx), reference.dense(code.lz), code.group.order
    assert np.array_equal(lx @ lz.T, np.eye(code.k))
    meeting = (lx & lz).argmax(axis=1)
    assert np.array_equal(meeting % order, np.arange(code.k) % order)
    assert (np.diff(meeting) > 0).all()
    x, z = (rows.reshape(code.k // order, order, -1, order) for rows in (lx, lz))
    for g in range(order):
        assert np.array_equal(x[:, g][..., code.group.table[g]], x[:, code.group.identity])
        assert np.array_equal(z[:, g][..., code.group.table[:, g]], z[:, code.group.identity])


@given(
    st.sampled_from(GROUPS),
    st.lists(st.integers(1, 3), min_size=4, max_size=4),
    st.integers(0, 2**32),
)
def test_checks_follow_the_definition_for_any_shape(group, sides, seed):
    rng, (r1, c1, r2, c2) = np.random.default_rng(seed), sides
    a, b = random_base(rng, group, r1, c1), random_base(rng, group, r2, c2)
    code = LiftedProductCode(RingMatrix(group, a), RingMatrix(group, b))
    hx = [
        expand(group, times_identity(a, c2), reference.left),
        expand(group, identity_times(r1, adjoint(group, b)), reference.right),
    ]
    hz = [
        expand(group, identity_times(c1, b), reference.right),
        expand(group, times_identity(adjoint(group, a), r2), reference.left),
    ]
    assert np.array_equal(code.hx.toarray(), np.hstack(hx))
    assert np.array_equal(code.hz.toarray(), np.hstack(hz))
    assert_valid(code)


@settings(max_examples=80)
@given(
    st.sampled_from(GROUPS),
    st.lists(st.sampled_from([(1, 2), (1, 3), (2, 3), (2, 4), (3, 5)]), min_size=2, max_size=2),
    st.integers(0, 2**32),
)
def test_the_canonical_basis_is_found_on_the_lightest_pivots(group, shapes, seed):
    rng = np.random.default_rng(seed)
    a, b = (random_base(rng, group, *shape) for shape in shapes)
    code = LiftedProductCode(RingMatrix(group, a), RingMatrix(group, b))
    x = lightest_weight(expand(group, b, reference.right), group.order)
    z = lightest_weight(expand(group, a, reference.left), group.order)
    assert_valid(code)
    assert code.has_canonical_basis == (x is not None and z is not None)
    if code.has_canonical_basis:
        assert code.logical_weight == {"x": x, "z": z}
        assert_canonical(code)


@pytest.mark.parametrize("group", GROUPS[:5], ids=str)
def test_a_basis_is_found_when_there_are_too_many_pivots_to_try(group, monkeypatch):
    monkeypatch.setattr(_pivots, "_MOST_CHOICES", 0)
    rows = random_base(np.random.default_rng(1), group, 4, 9)
    for i, j in itertools.product(range(4), repeat=2):
        rows[i][j] = [0] * (i == j)
    code = LiftedProductCode(RingMatrix(group, rows), RingMatrix(group, [["1", "x"]]))
    assert code.has_canonical_basis
    assert_valid(code)
    assert_canonical(code)


def test_full_rank_without_an_invertible_square():
    a = RingMatrix(cyclic_group(3), [["1 + x", "1 + x + x^2"]])
    code = LiftedProductCode(a, a)
    assert reference.rank(a.left_matrix()) == 3 and not code.has_canonical_basis
    assert_valid(code)


def test_other_logicals_are_not_called_canonical():
    a = RingMatrix(cyclic_group(3), [["1", "x"]])
    code = LiftedProductCode(a, a)
    swapped = LiftedProductCode(a, a, logicals=(code.lx[[1, 0, 2]], code.lz[[1, 0, 2]]))
    assert code.has_canonical_basis and not swapped.has_canonical_basis


def test_the_papers_rank_deficient_counterexample():
    code = rank_deficient_code()
    a, b = code.a, code.b
    assert (reference.rank(a.left_matrix()), reference.rank(b.right_matrix())) == (22, 23)
    assert (code.n, code.k, code.has_canonical_basis) == (200, 13, False)
    assert_valid(code)


def test_bad_base_matrices_are_refused():
    small, wide = RingMatrix(cyclic_group(2), [["x"]]), RingMatrix(cyclic_group(9), [["x"] * 99])
    for a, b, message in [
        (small, wide, "A is over C2 but B is over C9"),
        (small, [["x"]], "RingMatrix"),
        (wide, wide, "limit is 60,000"),
    ]:
        with pytest.raises(InputError, match=message):
            LiftedProductCode(a, b)


@pytest.mark.parametrize("place", [0, 10, 20])
def test_a_column_that_fits_no_invertible_square_does_not_hide_the_basis(place):
    group = cyclic_group(3)
    columns = [["1" if i == j else "0" for i in range(12)] for j in range(-8, 12)]
    # Its rank is full, but neither entry is invertible.
    columns.insert(place, ["1 + x", "1 + x + x^2", *["0"] * 10])
    a = RingMatrix(group, list(zip(*columns, strict=True)))
    code = LiftedProductCode(a, RingMatrix(group, [["1", "x"]]))
    assert code.has_canonical_basis
    assert_canonical(code)
