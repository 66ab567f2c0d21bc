import json

import pytest
from codes.common import assert_valid, is_x_logical

from qmitten import InputError
from qmitten._base.matrices import row_weights, supports
from qmitten.algebra import RingMatrix, small_group
from qmitten.codes import LiftedProductCode, catalog_names, load_code, mitten_code

# n, k, and the weights that occur among the X and among the Z logicals.
PARAMETERS = {
    "mitten-150": (150, 30, {12}, {10}),
    "mitten-200": (200, 40, {18}, {18}),
    "mitten-300": (300, 60, {22}, {22}),
    "mitten-500": (500, 100, {28}, {24}),
    "mitten-540": (540, 108, {22}, {28}),
    "mitten-630": (630, 126, {28}, {44}),
    "mitten-780": (780, 156, {74}, {84}),
    "mitten-975": (975, 195, {102}, {92}),
    "structured-300": (300, 60, {22}, {22}),
    "structured-330": (330, 66, {20}, {20}),
    "structured-600-14": (600, 120, {28}, {40}),
    "structured-600-16": (600, 120, {40}, {40}),
    "structured-840": (840, 168, {58}, {58}),
    "abelian-560": (560, 112, {22, 30}, {22, 30}),
    "mitten-150-light": (150, 30, {10}, {10}),
    "mitten-200-light": (200, 40, {16}, {16}),
    "mitten-360": (360, 72, {34}, {34}),
    "structured-240": (240, 48, {16}, {16}),
}


def test_the_names():
    assert catalog_names() == [*list(PARAMETERS)[:14], "gross", *list(PARAMETERS)[14:]]


@pytest.mark.parametrize("name", PARAMETERS)
def test_parameters(name):
    code = load_code(name)
    weights = (set(row_weights(logicals).tolist()) for logicals in (code.lx, code.lz))
    assert (code.n, code.k, *weights) == PARAMETERS[name]
    assert (code.name, code.check_weight, code.has_canonical_basis) == (name, 9, True)
    assert_valid(code)


def test_the_gross_code():
    code = load_code(" Gross ")
    assert (code.name, code.n, code.k, code.check_weight) == ("gross", 144, 12, 6)
    assert_valid(code)


@pytest.mark.parametrize("stem", ["500-100-16", "540-108-18", "630-126-20"])
def test_the_authors_matrices_row_for_row(stem, outside_data):
    checks = json.loads((outside_data / "codes" / f"{stem}.json").read_text("utf-8"))["checks"]
    code = load_code(f"mitten-{stem[:3]}")
    assert supports(code.hx) == [sorted(row) for row in checks["X"]]
    assert supports(code.hz) == [sorted(row) for row in checks["Z"]]


def test_mitten_300_is_corrected():
    code, printed_b = load_code("mitten-300"), [[25, 33, 48], [0, 16, 58]]
    printed = mitten_code(small_group(60, 11), code.a.to_lists()[0], printed_b)
    assert is_x_logical(printed, [7, 14, 197, 206, 257, 266])
    assert [sorted(code.group.inverses[entry]) for entry in printed_b] == code.b.to_lists()[0]


def test_abelian_560_is_corrected():
    code = load_code("abelian-560")
    assert is_x_logical(LiftedProductCode(code.a, code.a), [0, 140, 280, 420, 448, 532])
    inverted = [[code.a[i, j].involution() for j in range(4)] for i in range(2)]
    assert code.b == RingMatrix(code.group, inverted)


@pytest.mark.parametrize(
    ("size", "index"), [("300", 11), ("330", 1), ("600-14", 37), ("600-16", 37), ("840", 45)]
)
def test_structured_codes_are_not_self_adjoint_in_the_librarys_numbering(size, index):
    code = load_code(f"structured-{size}")
    group = small_group(code.group.order, index)
    with pytest.raises(InputError, match="not self-adjoint"):
        mitten_code(group, code.a.to_lists()[0], code.b.to_lists()[0], structured=True)


@pytest.mark.parametrize(
    ("name", "hint"),
    [("mitten150", "Did you mean mitten-150"), ("", "qmitten catalog"), ("q" * 300, "catalog")],
)
def test_an_unknown_name_gets_a_hint(name, hint):
    with pytest.raises(InputError, match=hint):
        load_code(name)
