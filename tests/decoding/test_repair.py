"""Completing stalled legs by localized statistics."""

import numpy as np
import pytest
from decoding.models import (
    all_bits,
    correcting_decoder,
    decoder_for,
    failures,
    memory,
    random_model,
    sample,
)
from hypothesis import given
from hypothesis import strategies as st

from qmitten import InputError
from qmitten.decoding import PRESETS, Relay


def stalling(repair):
    return [Relay(rule="lightest", legs=1, iterations=1, quorum=1, settle=True, repair=repair)]


@given(st.integers(0, 10**6), st.sampled_from([3, 9, 63, 64, 65, 130]), st.floats(0.5, 3))
def test_every_possible_syndrome_is_explained(seed, detectors, ratio):
    rng = np.random.default_rng(seed)
    checks = (rng.random((detectors, int(detectors * ratio))) < 3 / detectors).astype(int)
    priors = rng.uniform(0.01, 0.3, checks.shape[1])
    syndromes = (rng.random((20, len(priors))) < 0.3) @ checks.T % 2
    batch = correcting_decoder(checks, priors, stalling(True)).decode_batch(syndromes)
    assert not batch.undecided.any()
    assert np.array_equal(batch.observables @ checks.T.astype(int) % 2, syndromes)


def test_an_impossible_syndrome_stays_undecided():
    checks, _, priors = random_model(2, detectors=8, mechanisms=6, observables=0)
    possible = {tuple(row) for row in all_bits(len(priors)) @ checks.T % 2}
    batch = correcting_decoder(checks, priors, stalling(True)).decode_batch(all_bits(8))
    assert batch.undecided.tolist() == [tuple(row) not in possible for row in all_bits(8)]


def test_repair_turns_stalled_shots_into_right_answers():
    circuit = memory(distance=5, rounds=5, p=0.004)
    shots, truth = sample(circuit, 2000)
    plain, repaired = (
        failures(decoder_for(circuit, stalling(repair)).decode_batch(shots), truth)
        for repair in (False, True)
    )
    assert repaired < plain / 3


@pytest.mark.parametrize("preset", PRESETS[:2])
def test_presets_decide_every_shot_far_above_threshold(preset):
    circuit = memory("repetition_code:memory", 9, 9, 0.15)
    shots, _ = sample(circuit, 100)
    assert not decoder_for(circuit, preset).decode_batch(shots).undecided.any()


def test_repair_needs_the_rule_that_weighs_corrections():
    with pytest.raises(InputError, match="lightest"):
        Relay(rule="tally", repair=True)
