"""Each search by itself, so that neither can cover up for the other."""

import math

import numpy as np
import pytest
from distance.small_codes import brute_force_distance, codes, is_logical, random_code, seeds
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse

from qmitten import _native
from qmitten.codes import CssCode
from qmitten.distance._clusters import Clusters
from qmitten.distance._information_sets import InformationSets


def walk(code, below, seed=0):
    sets = InformationSets(code.hz, code.lz)
    return list(sets.improvements(below, [seed, seed + 1], 1, math.inf))


@given(codes, st.sampled_from([0, 1e5, 1e12]))
def test_clusters_find_a_logical_at_the_distance_and_none_below(code, expected_nodes):
    assume(code.k)
    distance, clusters = brute_force_distance(code, "X"), Clusters(code.hz, code.lz)
    for weight in range(1, distance):
        assert clusters.search(weight, expected_nodes, 1, math.inf).logical == []
    found = clusters.search(distance, expected_nodes, 2, math.inf)
    assert len(found.logical) == distance
    assert is_logical(code, "X", found.logical)
    assert found == clusters.search(distance, 0, 1, math.inf)


@given(seeds)
def test_clusters_on_classical_codes_of_larger_distance(seed):
    rng = np.random.default_rng(seed)
    code = CssCode([], (rng.random((13, 16)) < 0.3).astype(int))
    distance, clusters = brute_force_distance(code, "X"), Clusters(code.hz, code.lz)
    found = (clusters.search(weight, 0, 1, math.inf).logical for weight in range(1, 17))
    assert next(w for w, logical in enumerate(found, start=1) if logical) == distance


def test_clusters_prove_nothing_without_time():
    code = random_code(0, 12)
    assert Clusters(code.hz, code.lz).search(1, 0, 1, deadline=0) is None


@pytest.mark.parametrize("level", _native.simd_levels())
@given(codes, seeds)
def test_walks_reach_the_distance(monkeypatch, level, code, seed):
    monkeypatch.setenv("QMITTEN_SIMD", level)
    assume(code.k)
    distance, found = brute_force_distance(code, "X"), walk(code, code.n + 1, seed)
    assert min(map(len, found)) == distance
    assert all(is_logical(code, "X", qubits) for qubits in found)
    assert walk(code, distance, seed) == []


@pytest.mark.parametrize("level", _native.simd_levels())
@pytest.mark.parametrize("size", [63, 64, 65, 511, 512, 513])
def test_walks_find_a_planted_word_across_word_boundaries(monkeypatch, level, size):
    # Rank and k are both `size`. A random code this long has no other word under weight 4.
    monkeypatch.setenv("QMITTEN_SIMD", level)
    tail = np.random.default_rng(size).integers(2, size=(size, size))
    tail[:, -1] = tail[:, 0] ^ tail[:, -2]
    code = CssCode([], sparse.hstack([sparse.eye_array(size), tail]))
    assert walk(code, 4)[0] == [size, 2 * size - 2, 2 * size - 1]
