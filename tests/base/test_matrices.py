import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

from qmitten import InputError
from qmitten._base import matrices
from qmitten._base.matrices import binary_matrix

ROWS = [[1, 0, 1], [0, 0, 0], [1, 1, 0]]


@pytest.mark.parametrize("dtype", [*"?bBhHiIlLefdgO", ">i4"])
def test_every_real_dtype(dtype):
    found = binary_matrix(np.array(ROWS, dtype, order="F"), "m")
    assert found.toarray().tolist() == ROWS and found.dtype == np.uint8


@pytest.mark.parametrize("dtype", [bool, np.int8, np.float32])
@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_every_sparse_format(layout, kind, dtype):
    given_matrix = getattr(sparse, f"{layout}_{kind}")(np.array(ROWS, dtype))
    assert matrices.supports(binary_matrix(given_matrix, "m")) == [[0, 2], [], [0, 1]]


def test_stored_zeros_go_and_the_callers_matrix_is_untouched():
    mine = sparse.csr_array((np.array([1, 0, 1], np.uint8), [2, 1, 0], [0, 3]), shape=(1, 3))
    found = binary_matrix(mine, "m")
    assert matrices.supports(found) == [[0, 2]]
    assert (mine.data.tolist(), mine.indices.tolist()) == ([1, 0, 1], [2, 1, 0])
    assert not np.shares_memory(found.data, mine.data)


@pytest.mark.parametrize("wrap", [list, np.array, sparse.csr_array])
@pytest.mark.parametrize("entry", [0.5, 2, -1, 256, 257, np.nan, np.inf])
def test_other_entries_are_refused_by_place(entry, wrap):
    with pytest.raises(InputError, match=f"hx row 1, column 0 is {entry:g}"):
        binary_matrix(wrap([[0, 1], [entry, 1]]), "hx")


def test_repeated_entries_do_not_wrap_round():
    repeated = sparse.coo_array((np.ones(257, np.uint8), ([0] * 257, [0] * 257)))
    with pytest.raises(InputError, match="is 257"):
        binary_matrix(repeated, "m")


@pytest.mark.parametrize(
    "matrix", [[[1, 0], [1]], [1, 0], [[[1]]], [["1"]], [[1j]], [[None]], [[10**400]], None, "10"]
)
def test_what_is_no_matrix_is_refused(matrix):
    with pytest.raises(InputError, match=r"^hx "):
        binary_matrix(matrix, "hx")


def test_a_huge_sparse_shape_is_refused():
    with pytest.raises(InputError, match="limit"):
        binary_matrix(sparse.coo_array((10**12, 3)), "m")


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=20)))
def test_conversions_agree_with_numpy(array):
    matrix = binary_matrix(array, "m")
    assert matrices.supports(matrix) == [np.flatnonzero(row).tolist() for row in array]
    assert matrices.equal(matrices.from_supports(matrices.supports(matrix), array.shape[1]), matrix)
    assert matrices.equal(matrix, binary_matrix(~array, "m")) == (array.size == 0)
    assert np.array_equal(matrices.row_weights(matrix), array.sum(axis=1))
    packed = np.packbits(array.T, axis=1, bitorder="little")
    assert np.array_equal(matrices.packed_columns(matrix), packed)
