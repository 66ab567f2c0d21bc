import numpy as np
import pytest
from algebra import reference
from hypothesis import given
from hypothesis import strategies as st

from qmitten import _native
from qmitten._base.matrices import binary_matrix
from qmitten.algebra import _gf2
from qmitten.algebra._gf2 import overlaps, row_reduce


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def _every_level(request, monkeypatch):
    monkeypatch.setenv("QMITTEN_SIMD", request.param)
    try:
        _native.simd_level()
    except ValueError:
        pytest.skip(f"this processor has no {request.param}")


def random_matrix(seed, height, width, density=0.3):
    return (np.random.default_rng(seed).random((height, width)) < density).astype(np.uint8)


def assert_reduces(matrix, columns=None, height=None):
    echelon = row_reduce(binary_matrix(matrix, "m"), columns, height=height)
    rows, pivots = reference.reduced(matrix, columns, height)
    bits = np.unpackbits(echelon.rows.view(np.uint8), axis=1, bitorder="little")
    assert echelon.pivots.tolist() == pivots
    assert np.array_equal(bits[:, : matrix.shape[1]], rows)
    assert not bits[:, matrix.shape[1] :].any()


@pytest.mark.usefixtures("_every_level")
@pytest.mark.parametrize("size", [1, 63, 64, 65, 511, 512, 513])
def test_reduction_on_both_sides_of_a_word_boundary(size):
    assert_reduces(random_matrix(size, 70, size))
    assert_reduces(random_matrix(size, size, 70))
    assert_reduces(np.eye(size, dtype=np.uint8)[::-1] | random_matrix(size, size, size, 0.002))


@pytest.mark.usefixtures("_every_level")
@given(st.integers(0, 70), st.integers(0, 140), st.floats(0, 1), st.integers(0, 2**32))
def test_reduction_on_chosen_columns_and_rows(height, width, density, seed):
    rng = np.random.default_rng(seed)
    columns = rng.permutation(width)[: rng.integers(width + 1)]
    matrix = random_matrix(seed, height, width, density)
    assert_reduces(matrix, columns, int(rng.integers(height + 1)))


def test_reduction_in_many_calls_gives_the_same_rows(monkeypatch):
    monkeypatch.setattr(_gf2, "_WORK_PER_CALL", 500)
    assert_reduces(random_matrix(0, 80, 130))


def test_a_set_flag_stops_the_reduction():
    stop = _native.StopFlag()
    stop.set()
    assert row_reduce(binary_matrix(np.eye(5), "m"), stop=stop).rank == 0


@given(st.integers(0, 30), st.integers(1, 70), st.integers(0, 2**32))
def test_kernel_vectors_are_a_basis_of_the_kernel(height, width, seed):
    matrix = random_matrix(seed, height, width)
    echelon = row_reduce(binary_matrix(matrix, "m"))
    kernel = echelon.kernel_vectors(echelon.free_columns()).toarray()
    assert not reference.product(matrix, kernel.T).any()
    assert len(kernel) == reference.rank(kernel) == width - reference.rank(matrix)


@pytest.mark.parametrize("width", [5, 255, 256, 257, 1200])
def test_overlaps_keep_their_parity_past_a_byte(width):
    first = np.vstack([np.ones(width), random_matrix(1, 6, width, 0.8)])
    found = overlaps(binary_matrix(first, "a"), binary_matrix(first[::-1], "b"))
    assert np.array_equal(found.toarray(), reference.product(first, first[::-1].T))
