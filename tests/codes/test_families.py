import numpy as np
import pytest
from codes.common import RING, assert_valid
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

from qmitten import InputError
from qmitten.algebra import cyclic_group
from qmitten.codes import bivariate_bicycle_code, hypergraph_product_code, mitten_code

classical = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=5))


@given(classical, classical)
def test_hypergraph_products_are_kronecker_products(a, b):
    code = hypergraph_product_code(a, b)
    (r1, c1), (r2, c2) = a.shape, b.shape
    hx = np.hstack([np.kron(a, np.eye(c2)), np.kron(np.eye(r1), b.T)])
    hz = np.hstack([np.kron(np.eye(c1), b), np.kron(a.T, np.eye(r2))])
    assert np.array_equal(code.hx.toarray(), hx) and np.array_equal(code.hz.toarray(), hz)
    assert_valid(code)


def test_toric_and_surface_codes():
    toric, surface = hypergraph_product_code(RING), hypergraph_product_code(RING[:2])
    assert (toric.n, toric.k, toric.has_canonical_basis) == (18, 2, False)
    assert (surface.n, surface.k, surface.logical_weight) == (13, 1, {"x": 3, "z": 3})


def test_a_huge_classical_code_is_refused_before_it_is_expanded():
    with pytest.raises(InputError, match="limit is 1,000,000"):
        hypergraph_product_code(sparse.eye_array(10_000, 20_000), [[1]])


@pytest.mark.parametrize(
    ("orders", "a", "b", "k"),
    [
        ((6, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)], 12),
        ((15, 3), [(9, 0), (0, 1), (0, 2)], [(0, 0), (2, 0), (7, 0)], 8),
        ((9, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)], 8),
        ((12, 12), [(3, 0), (0, 2), (0, 7)], [(0, 3), (1, 0), (2, 0)], 12),
    ],
)
def test_bivariate_bicycle_codes_are_those_of_bravyi_et_al(orders, a, b, k):
    def shift(size, by):
        return np.roll(np.eye(size), by, axis=1)

    texts = (" + ".join(f"x^{i}*y^{j}" for i, j in terms) for terms in (a, b))
    code = bivariate_bicycle_code(orders, *texts)
    a, b = (sum(np.kron(shift(orders[0], i), shift(orders[1], j)) for i, j in t) for t in (a, b))
    assert np.array_equal(code.hx.toarray(), np.hstack([a, b]))
    assert np.array_equal(code.hz.toarray(), np.hstack([b.T, a.T]))
    assert code.k == k


@pytest.mark.parametrize(
    ("a", "structured", "message"),
    [
        (["1", "x", "x^2"], False, "two entries in a, not 3"),
        (["1 + x", "1 + x^2"], False, "invertible"),
        (["1", "x"], True, r"a\[1\] is not self-adjoint"),
    ],
)
def test_what_is_no_mitten_code_is_refused(a, structured, message):
    with pytest.raises(InputError, match=message):
        mitten_code(cyclic_group(5), a, ["1", "x + x^4"], structured=structured)
