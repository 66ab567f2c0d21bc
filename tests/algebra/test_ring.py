import numpy as np
import pytest
from algebra import reference
from hypothesis import given
from hypothesis import strategies as st

from qmitten import InputError
from qmitten.algebra import RingElement, RingMatrix, cyclic_group, parse_group, small_group

GROUP = small_group(24, 3)
TORUS = parse_group("C12 x C6")
indices = st.lists(st.integers(0, 23), max_size=6)


@given(indices, indices)
def test_the_regular_representations_follow_their_definitions(first, second):
    a, b = RingElement(GROUP, first), RingElement(GROUP, second)
    for method, expected in ("left_matrix", reference.left), ("right_matrix", reference.right):
        of_a, of_b = expected(GROUP, first), expected(GROUP, second)
        for element, matrix in [
            (a, of_a),
            (a + b, of_a ^ of_b),
            (a * b, reference.product(of_a, of_b)),
            (a.involution(), of_a.T),
            (a**5, np.linalg.matrix_power(of_a, 5) % 2),
        ]:
            assert np.array_equal(getattr(element, method)().toarray(), matrix)


@given(st.lists(st.lists(indices, min_size=3, max_size=3), min_size=1, max_size=2))
def test_matrices_expand_block_by_block(rows):
    matrix = RingMatrix(GROUP, rows)
    for method, expand in ("left_matrix", reference.left), ("right_matrix", reference.right):
        expected = np.block([[expand(GROUP, entry) for entry in row] for row in rows])
        assert np.array_equal(getattr(matrix, method)().toarray(), expected)
        assert np.array_equal(getattr(matrix.conjugate_transpose(), method)().toarray(), expected.T)
    assert matrix[-1, 1] == RingElement(GROUP, rows[-1][1])
    assert RingMatrix(GROUP, matrix.to_lists()) == matrix


@pytest.mark.parametrize(
    "terms",
    [
        "x^2*y + 1",
        "x²y+e",
        "1 + X^2 Y",
        "x**2 * y − 1",
        "x^{2}·y + x^0",
        "x^-10 y^(-5) + 1 + 0",
        "x⁻¹⁰y+1",
        "xxy + x + x + 1",
        "(x + 1)^2 y + y + 1",
        "{0, 13}",
        "[13 0]",
        [13, 0],
        (0, 5, 13, 5),
        np.array([0, 13], np.uint8),
    ],
)
def test_spellings_of_one_element(terms):
    assert RingElement(TORUS, terms).support == (0, 13)


def test_text_multiplies_in_the_order_written():
    x, y = GROUP.generators["f1"], GROUP.generators["f2"]
    assert GROUP.table[x, y] != GROUP.table[y, x]
    assert RingElement(GROUP, "f1f2").support == (GROUP.table[x, y],)
    assert RingElement(GROUP, "F2*f1^-1").support == (GROUP.table[y, GROUP.inverses[x]],)


def test_names_that_differ_only_in_case_stay_apart():
    assert RingElement(TORUS.with_names(["a", "A"]), "a + A^2").support == (2, 6)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("1 + q", "Unknown generator 'q'.*has x, y"),
        ("x2", "Unknown generator 'x2'"),
        ("", "at the end"),
        ("x +", "at the end"),
        ("(x + 1", "closing bracket"),
        ("x^", r"at '\^'"),
        ("x^1.5", r"at '\.5'"),
        ("2x", "at '2x'"),
        ("(1 + x)^-1", "negative power"),
        pytest.param("(" * 5000 + "x" + ")" * 5000, "Cannot read", id="deep"),
        ("{72}", "from 0 to 71"),
        ([72], "from 0 to 71"),
        ([-1], "from 0 to 71"),
        ([0.5], "whole number"),
        ([True], "whole number"),
        (3, "list of indices"),
        (RingElement(GROUP, [1]), "not an element over"),
    ],
)
def test_bad_elements_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        RingElement(TORUS, terms)


@given(st.text("xyeq01+-*^(){}[], ²⁻", max_size=12))
def test_any_text_is_read_or_refused(text):
    try:
        element = RingElement(TORUS, text)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert RingElement(TORUS, f"({text}) + 1") == element + "1"


@pytest.mark.parametrize("rows", [[], [[]], [["x"], ["x", "1"]], ["x"], "x", 5, [5], None])
def test_bad_base_matrices_are_refused(rows):
    with pytest.raises(InputError, match="base matrix"):
        RingMatrix(cyclic_group(3), rows)


@pytest.mark.parametrize("text", ["X^-1", "x⁻¹", "x^11"])
def test_an_inverse_in_either_case(text):
    assert RingElement(TORUS, text).support == (66,)
