import json

import numpy as np
import pytest
from distance.small_codes import (
    brute_force_distance,
    codes,
    is_logical,
    lifted_products,
    repetition,
    seeds,
    shuffled,
    steane,
    surface,
)
from hypothesis import given

from qmitten import InputError, _native
from qmitten.codes import (
    CssCode,
    bivariate_bicycle_code,
    hypergraph_product_code,
    load_code,
    load_matrices,
)
from qmitten.distance import _narrowing, code_distance


def sides(bracket):
    return ("X", bracket.x), ("Z", bracket.z)


@given(codes, seeds)
def test_agrees_with_brute_force(code, seed):
    found = code_distance(code, seed=seed, threads=1)
    for kind, side in sides(found):
        assert side.lower == side.upper == brute_force_distance(code, kind)
        assert code.k == 0 or is_logical(code, kind, side.witness.qubits)
    assert found.upper == (min(found.x.upper, found.z.upper) if code.k else None)


@given(lifted_products)
def test_a_lifted_product_has_the_distance_of_its_bare_matrices(code):
    found = code_distance(code, exact=True, threads=1)
    assert found.upper == code_distance(CssCode(code.hx, code.hz), exact=True, threads=1).upper
    assert code.k == 0 or is_logical(code, found.witness.type, found.witness.qubits)


@given(codes)
def test_no_time_still_gives_a_true_bracket(code):
    for kind, side in sides(code_distance(code, time_limit=0)):
        if code.k:
            assert side.lower <= brute_force_distance(code, kind) <= side.upper
            assert is_logical(code, kind, side.witness.qubits)
        else:
            assert side.lower is side.upper is None


@pytest.mark.parametrize("n", [63, 64, 65, 511, 512, 513])
def test_repetition_codes_across_word_boundaries(n):
    found = code_distance(CssCode([], repetition(n)), stop_at=1)
    assert (found.z.upper, found.x.upper, str(found)) == (1, n, "1")


def test_the_two_types_are_told_apart():
    found = code_distance(surface(3, 5))
    assert (found.x.lower, found.x.upper, found.z.lower, found.z.upper) == (5, 5, 3, 3)
    assert found.witness.type == "Z"


def test_exact_settles_the_lesser_type_and_each_type_both(monkeypatch):
    monkeypatch.setattr(_narrowing, "WORK_PER_EFFORT", 1000)
    golay = [np.roll([1, 1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1] + [0] * 10, i) for i in range(11)]
    code = hypergraph_product_code(repetition(3), golay)
    assert not code_distance(code).exact
    found = code_distance(code, exact=True)
    assert (str(found), found.x.exact) == ("3", False)
    assert str(code_distance(code, each_type=True).x) == "7"


@given(lifted_products)
def test_the_basis_that_large_codes_get_gives_the_same_distances(code):
    usual = code_distance(code, each_type=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qmitten.distance._code_distance._LARGE", 0)
        found = code_distance(code, each_type=True)
    assert (found.x.upper, found.z.upper) == (usual.x.upper, usual.z.upper)


def test_a_tiny_effort_on_a_large_code_gives_a_wide_bracket():
    found = code_distance(shuffled(load_code("mitten-975")), effort=1e-4)
    assert found.lower < 10 < 24 <= found.upper
    assert "≤ d ≤" in str(found)


def test_a_time_limit_is_used_until_the_bounds_meet(monkeypatch):
    monkeypatch.setattr(_narrowing, "WORK_PER_EFFORT", 1000)
    assert code_distance(load_code("gross"), time_limit=1e6).exact
    assert not code_distance(load_code("gross"), time_limit=1e6, effort=1).exact


def test_stop_at_ends_the_search():
    found = code_distance(load_code("mitten-975"), stop_at=24)
    assert (found.upper, found.exact) == (24, False)
    assert str(found) == f"{found.lower} ≤ d ≤ 24"


def test_stop_at_gives_up_once_it_is_proved_hopeless():
    assert code_distance(load_code("mitten-975"), stop_at=4, time_limit=1e6).lower > 4


def test_the_same_result_on_any_threads_and_vector_level(monkeypatch):
    code, results = shuffled(load_code("mitten-500")), set()
    for level in _native.simd_levels():
        monkeypatch.setenv("QMITTEN_SIMD", level)
        results |= {code_distance(code, seed=5, threads=n, effort=0.05, count=5) for n in (1, 3)}
    assert [found.upper for found in results] == [16]


def test_progress_only_narrows():
    seen = []
    code = bivariate_bicycle_code((6, 6), "x^3 + y + y^2", "y^3 + x + x^2")
    assert code_distance(code, progress=seen.append) == seen[-1]
    assert len(seen) > 2
    assert (np.diff([[b.lower, -b.upper] for b in seen], axis=0) >= 0).all()


def test_no_logical_qubits():
    found = code_distance(CssCode([[1, 1]], [[1, 1]]), exact=True)
    fields = json.loads(json.dumps(found.to_dict()))
    assert [fields[key] for key in ("lower", "upper", "witness")] == [None] * 3
    assert "no logical qubits" in fields["message"]
    assert "no logical qubits" in str(found)


@pytest.mark.parametrize(
    "option",
    [
        {"stop_at": 0},
        {"seed": -1},
        {"threads": 0},
        {"time_limit": float("nan")},
        {"effort": -1},
        {"count": 0},
        {"method": "guess"},
        {"sketch_size": 0},
    ],
)
def test_bad_options(option):
    with pytest.raises(InputError, match="must be"):
        code_distance(steane(), **option)


@pytest.mark.parametrize(
    "name",
    ["7-1-3", "72-12-6", "96-4-12", "144-12-12", "216-15-11", "232-104-3", "288-32-8", "288-12-18"],
)
def test_published_distances(outside_data, name):
    found = code_distance(load_code(outside_data / "codes" / f"{name}.json"), exact=True)
    assert found.lower == found.upper == int(name.split("-")[-1])


def test_published_matrices(outside_data):
    code = load_matrices(*(outside_data / "formats" / f"Q{kind}80.mtx" for kind in "XZ"))
    assert str(code_distance(code)) == "5"
