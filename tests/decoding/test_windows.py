"""Long experiments, which the quicker presets decode in windows."""

import pickle

import numpy as np
import pytest
from decoding.models import (
    FIVE_QUBIT,
    STEANE,
    bell_memory,
    decoder_for,
    failures,
    memory,
    parse,
    sample,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from qmitten import TelescopeDecoder, load_code, memory_circuit
from qmitten.codes import bivariate_bicycle_code

BICYCLE = bivariate_bicycle_code((3, 3), "1 + x + y", "1 + x^2 + y^2")
LONG = {
    "bicycle": memory_circuit(BICYCLE, basis="X", rounds=70, p=0.0005),
    "surface": memory(rounds=90, p=0.001),
    "repetition": memory("repetition_code:memory", 5, 200, 0.01),
    "both bases": bell_memory(STEANE, [("X" * 7, "Z" * 7)], 0.003, 150, 0.003),
    "no split": bell_memory(FIVE_QUBIT, [("X" * 5, "Z" * 5)], 0.002, 200, 0.002),
}


@pytest.mark.parametrize("name", LONG)
def test_windows_fail_no_more_often_than_the_whole_model(name):
    shots, truth = sample(LONG[name], 1000)
    windowed = decoder_for(LONG[name])
    whole = decoder_for(LONG[name], windowed.stages)
    assert windowed._telescope.windows
    assert not whole._telescope.windows
    batch, expected = windowed.decode_batch(shots), failures(whole.decode_batch(shots), truth)
    assert not batch.undecided.any()
    assert failures(batch, truth) <= expected + 2 * expected**0.5 + 2
    assert batch.stages[0].reached == sum(use.accepted for use in batch.stages) == len(shots)


@pytest.mark.parametrize("name", ["surface", "repetition", "both bases", "no split"])
def test_every_single_fault_is_corrected_across_the_cuts(name):
    model = LONG[name].detector_error_model()
    faults = np.eye(model.num_errors, dtype=np.bool_)
    shots, truth, _ = model.compile_sampler().sample(len(faults), recorded_errors_to_replay=faults)
    assert failures(decoder_for(model).decode_batch(shots), truth) == 0


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([0.7, 1.2, 3]))
def test_the_windows_corrections_add_up_to_the_syndrome(seed, ratio):
    # With few columns, what one window carries over can leave the next with no solution.
    rng, height = np.random.default_rng(seed), 800 + seed % 8
    width = int(height * ratio)
    rows = rng.integers(height - 8, size=width) + rng.integers(9, size=(3, width))
    checks = np.zeros((height, width), np.uint8)
    checks[rows, np.arange(width)] = 1
    identity = sparse.eye_array(width, dtype=np.uint8)
    decoder = TelescopeDecoder.from_matrices(checks, identity, 0.02, stages="fast")
    assert decoder._telescope.windows
    syndromes = (rng.random((20, width)) < 0.05) @ checks.T % 2
    batch = decoder.decode_batch(syndromes)
    assert not batch.undecided.any()
    assert np.array_equal(batch.observables @ checks.T % 2, syndromes)


def test_answers_do_not_depend_on_batches_threads_or_pickling():
    shots, _ = sample(LONG["surface"], 300)
    decoder = decoder_for(LONG["surface"])
    first = decoder.decode_batch(shots, threads=1)
    second = pickle.loads(pickle.dumps(decoder)).decode_batch(shots[:100][::-1], threads=3)
    assert np.array_equal(first.observables[:100][::-1], second.observables)
    assert np.array_equal(first.stage[:100][::-1], second.stage)
    assert decoder.decode_batch(shots[:0]).observables.shape == (0, 1)


def test_certain_faults_and_untouched_detectors():
    chain = "repeat 900 {; error(0.01) D0 D1; shift_detectors 1; }"
    decoder = decoder_for(parse(f"error(0.99) D0 L0; {chain}; error(0.01) D0; detector D1"))
    assert decoder._telescope.windows
    shots = np.zeros((2, decoder.num_detectors), np.bool_)
    shots[:, 0] = shots[1, -1] = True
    batch = decoder.decode_batch(shots)
    assert (batch.observables[0, 0], batch.undecided.tolist()) == (True, [False, True])


def test_short_experiments_and_the_accurate_preset_are_decoded_whole():
    circuit = memory_circuit(load_code("gross"), basis="Z", rounds=24, p=0.001)
    assert not decoder_for(circuit)._telescope.windows
    assert not decoder_for(LONG["surface"], "accurate")._telescope.windows
