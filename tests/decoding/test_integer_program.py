"""The exact stage against brute force."""

import numpy as np
import pytest
from decoding.models import (
    STEANE,
    all_bits,
    bell_memory,
    correcting_decoder,
    explanations,
    matrices,
    random_model,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from qmitten.decoding import IntegerProgram, TelescopeDecoder


@pytest.fixture(autouse=True, params=["solver", "table"])
def method(request, monkeypatch):
    """These models are so small that the solver sees them only when the table is ruled out."""
    if request.param == "solver":
        monkeypatch.setattr("qmitten.decoding._syndrome_table._MAX_RANK", -1)


def exact(**options):
    return [IntegerProgram(**{"model": "full", "gap": 0, "max_columns": None} | options)]


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([1, 1000]), st.booleans())
def test_the_class_is_that_of_the_most_likely_error(seed, first_columns, likely):
    checks, observables, priors = random_model(seed, detectors=4, mechanisms=10)
    if likely:
        priors[::3] = 1 - priors[::3]
    table, syndromes = explanations(checks, observables, priors), all_bits(4)
    stages = exact(first_columns=first_columns)
    decoder = TelescopeDecoder.from_matrices(checks, observables, priors, stages=stages)
    batch = decoder.decode_batch(syndromes)
    for syndrome, flips, undecided in zip(
        syndromes, batch.observables, batch.undecided, strict=True
    ):
        classes = table.get(tuple(syndrome))
        assert undecided == (classes is None)
        if classes:
            assert classes[tuple(flips)] == pytest.approx(max(classes.values()), rel=1e-6, abs=0)


@pytest.mark.parametrize("gap", [0, 0.3])
def test_the_correction_is_within_the_gap_of_the_lightest(gap):
    checks, _, priors = random_model(3, detectors=8, mechanisms=16, observables=0)
    weights, errors = np.log((1 - priors) / priors), all_bits(len(priors))
    all_syndromes = errors @ checks.T % 2
    syndromes = np.random.default_rng(0).choice(all_syndromes, 20)
    found = correcting_decoder(checks, priors, exact(gap=gap)).decode_batch(syndromes).observables
    for syndrome, correction in zip(syndromes, found, strict=True):
        lightest = (errors[(all_syndromes == syndrome).all(axis=1)] @ weights).min()
        assert np.array_equal(checks @ correction % 2, syndrome)
        assert weights @ correction <= lightest * (1 + gap) + 1e-6


def test_the_full_model_weighs_a_y_error_as_one():
    model = bell_memory(STEANE, [("X" * 7, "Z" * 7)], 0.05).detector_error_model()
    checks, observables, priors = matrices(model)
    priors *= np.random.default_rng(0).uniform(0.2, 1.8, len(priors))
    weights = np.log((1 - priors) / priors)
    # Any syndrome of this code has an explanation with at most two faults.
    single = np.eye(len(priors) + 1, len(priors), dtype=int)
    errors = (single[:, None] ^ single).reshape(-1, len(priors))
    decoder = TelescopeDecoder.from_matrices(checks, observables, priors, stages=exact())
    assert decoder.has_basis_split
    for syndrome, flips in zip(
        all_bits(6), decoder.decode_batch(all_bits(6)).observables, strict=True
    ):
        fitting = errors[(errors @ checks.T % 2 == syndrome).all(axis=1)]
        assert np.array_equal(observables @ fitting[np.argmin(fitting @ weights)] % 2, flips)


def test_with_no_time_the_guess_still_explains_the_syndrome():
    checks, _, priors = random_model(3, detectors=8, mechanisms=16, observables=0)
    syndrome = checks[:, :3].sum(axis=1) % 2
    shot = correcting_decoder(checks, priors, exact(time_limit=0)).decode(syndrome)
    assert syndrome.any()
    assert np.array_equal(checks @ shot.observables % 2, syndrome)


def test_a_model_with_few_mechanisms_and_many_detectors():
    checks, observables, priors = random_model(5, detectors=70, mechanisms=9, observables=11)
    table = explanations(checks, observables, priors)
    shots = np.array(list(table)[::10])
    decoder = TelescopeDecoder.from_matrices(checks, observables, priors, stages=exact())
    for shot, flips in zip(shots, decoder.decode_batch(shots).observables, strict=True):
        assert tuple(flips) in table[tuple(shot)]
    shots[:, 69] ^= 1
    assert decoder.decode_batch(shots).undecided.all()
