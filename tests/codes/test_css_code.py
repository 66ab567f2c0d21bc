import pickle

import numpy as np
import pytest
from algebra import reference
from codes.common import HAMMING, assert_same, assert_valid
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from qmitten import InputError
from qmitten.codes import CssCode
from qmitten.codes._css_code import fingerprint


def random_checks(seed, n, x_rank, z_rank):
    """Single-qubit checks, scrambled by CNOTs, with a redundant check of each type."""
    rng = np.random.default_rng(seed)
    hx, hz = np.eye(x_rank, n, dtype=np.uint8), np.eye(z_rank, n, x_rank, dtype=np.uint8)
    for control, target in rng.integers(n, size=(4 * n, 2)):
        if control != target:
            hx[:, target] ^= hx[:, control]
            hz[:, control] ^= hz[:, target]
    return [np.vstack([h.sum(axis=0) % 2, h]) for h in (hx, hz)]


@given(st.integers(0, 2**32), st.integers(0, 20), st.integers(0, 20), st.integers(0, 20))
def test_any_code_gets_a_paired_basis(seed, x_rank, z_rank, k):
    code = CssCode(*random_checks(seed, x_rank + 1 + z_rank + k, x_rank + 1, z_rank))
    assert code.k == k
    assert_valid(code)
    assert code.logical_weight["x"] == reference.dense(code.lx).sum(axis=1).max(initial=0)


@pytest.mark.parametrize("n", [63, 64, 65, 511, 512, 513])
def test_sizes_on_both_sides_of_a_word_boundary(n):
    code = CssCode(*random_checks(n, n, n // 2, n // 3))
    assert code.k == n - n // 2 - n // 3
    assert_valid(code)


@pytest.mark.parametrize(
    "convert",
    [np.array, lambda h: np.array(h, bool), lambda h: np.array(h, float), sparse.lil_matrix],
)
def test_any_form_of_matrix_gives_the_same_code(convert):
    mine = convert(HAMMING)
    code = CssCode(mine, mine)
    mine[0, 0] = 1
    assert_same(code, CssCode(HAMMING, HAMMING))
    assert fingerprint(code) == fingerprint(CssCode(HAMMING, HAMMING))
    assert fingerprint(code) != fingerprint(CssCode(HAMMING[::-1], HAMMING))


@pytest.mark.parametrize(
    ("hx", "hz", "n", "k", "check_weight"),
    [
        ([[1, 1]], [[1, 1]], 2, 0, 2),
        ([*HAMMING, HAMMING[0], [0] * 7], HAMMING, 7, 1, 4),
        ([[1, 1, 0]], [[1, 1, 0]], 3, 1, 2),
        ([], [[1, 1, 0], [0, 1, 1]], 3, 1, 2),
        ([[1, 1, 1]], np.zeros((0, 3)), 3, 2, 3),
        (np.zeros((0, 2)), [], 2, 2, 0),
    ],
)
def test_degenerate_codes(hx, hz, n, k, check_weight):
    code = CssCode(hx, hz)
    assert (code.n, code.k, code.check_weight) == (n, k, check_weight)
    assert_valid(code)


@pytest.mark.parametrize(
    ("hx", "hz", "message"),
    [
        (
            [[0, 0, 0], [1, 1, 1]],
            [[1, 1, 0]] * 2 + [[1, 1, 1]],
            "hx row 1 and hz row 2 .* 3 qubits",
        ),
        (HAMMING, np.transpose(HAMMING), "hx has 7 columns and hz has 3"),
        ([], [], "no qubits"),
        ([[1, 0.5]], [[1, 1]], "hx row 0, column 1 is 0.5"),
        (sparse.coo_array((1, 10**6)), [], "limit is 60,000"),
        (sparse.coo_array((10**6, 2)), [], "limit is 100,000"),
    ],
)
def test_bad_checks_are_refused(hx, hz, message):
    with pytest.raises(InputError, match=message):
        CssCode(hx, hz)


def test_chosen_logicals_are_kept():
    code = CssCode(HAMMING, HAMMING, logicals=([[1] * 7], [[1, 1, 1, 0, 0, 0, 0]]))
    assert code.logical_weight == {"x": 7, "z": 3}
    assert_same(pickle.loads(pickle.dumps(code)), code)


@pytest.mark.parametrize(
    ("lx", "message"),
    [([], "shape"), ([[1, 0, 0, 0, 0, 0, 0]], "anticommutes with check 2"), (HAMMING[:1], "Row i")],
)
def test_bad_logicals_are_refused(lx, message):
    with pytest.raises(InputError, match=message):
        CssCode(HAMMING, HAMMING, logicals=(lx, [[1] * 7]))


@pytest.mark.parametrize("label", ["hx", "hz", "lx", "lz"])
def test_a_codes_matrices_are_read_only(label):
    with pytest.raises(ValueError, match="read-only"):
        getattr(CssCode(HAMMING, HAMMING), label).data[0] = 0
