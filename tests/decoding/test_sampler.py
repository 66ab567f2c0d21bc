"""The sampler against exact distributions and against Stim's."""

import pickle

import numpy as np
import pytest
from decoding.models import all_bits, matrices, memory, parse, sample
from scipy import stats

from qmitten import InputError
from qmitten.decoding import ErrorSampler


def unpacked(model, shots, seed=0):
    fired, flipped = ErrorSampler.from_detector_error_model(model, seed=seed).sample(shots)
    return np.hstack(
        [
            np.unpackbits(fired, axis=1, count=model.num_detectors, bitorder="little"),
            np.unpackbits(flipped, axis=1, count=model.num_observables, bitorder="little"),
        ]
    )


def test_the_joint_distribution_of_a_small_model_is_exact():
    model = parse(
        "error(0.5) D0; error(0.4) D0 D1 ^ D1 L0; error(0.9) D1; error(0.1) D1; error(1) D2 L0;"
        "error(0.3) D2; error(0.02) D3 D0; error(0.003) D3 L0; error(0) D3; error(0.2) L0"
    )
    checks, observables, priors = matrices(model)
    errors, place = all_bits(len(priors)), 2 ** np.arange(5)
    outcomes = errors @ np.vstack([checks, observables]).T % 2 @ place
    chances = np.bincount(outcomes, np.where(errors, priors, 1 - priors).prod(axis=1))
    counts = np.bincount(unpacked(model, 200_000) @ place, minlength=32)
    assert stats.chisquare(counts, 200_000 * chances).pvalue > 1e-4


def test_each_mechanism_has_its_own_rate_over_many_scales():
    priors, shots = np.geomspace(0.5, 3e-5, 120), 300_000
    model = parse(";".join(f"error({p}) D{i}" for i, p in enumerate(priors)))
    counts = unpacked(model, shots).sum(axis=0)
    deviation = (counts - shots * priors) ** 2 / (shots * priors * (1 - priors))
    assert stats.chi2.sf(deviation.sum(), len(priors)) > 1e-4


def test_a_circuits_rates_and_correlations_match_stims():
    circuit, shots = memory(p=0.01), 200_000
    ours = unpacked(circuit.detector_error_model(), shots).astype(np.float32)
    theirs = np.hstack(sample(circuit, shots)).astype(np.float32)
    first, second = ours.T @ ours, theirs.T @ theirs
    assert (np.abs(first - second) < 5 * np.sqrt(first + second)).all()
    assert stats.ks_2samp(ours.sum(axis=1), theirs.sum(axis=1)).pvalue > 1e-4


def test_neighbouring_shots_and_seeds_are_independent():
    model, shots = parse("error(0.3) D0"), 100_000
    first, second = (unpacked(model, shots, seed)[:, 0] for seed in (0, 1))
    rows = [first[1:], first[:-1], second[1:], second[:-1]]
    assert np.abs(np.corrcoef(rows) - np.eye(4)).max() < 4.5 / np.sqrt(shots)


def test_any_part_of_the_stream_can_be_had_by_itself_even_after_pickling():
    sampler = ErrorSampler.from_circuit(memory(p=0.02), seed=5)
    part = pickle.loads(pickle.dumps(sampler)).sample(40, first_shot=60)
    for rows, whole in zip(part, sampler.sample(100), strict=True):
        assert rows.any()
        assert np.array_equal(rows, whole[60:])


@pytest.mark.parametrize(
    ("text", "widths"), [("", (0, 0)), ("error(0) D8 L64", (2, 9)), ("error(5e-324) D0", (1, 0))]
)
@pytest.mark.parametrize("shots", [0, 50])
def test_quiet_models_give_zeros_of_the_right_shape(text, widths, shots):
    found = ErrorSampler.from_detector_error_model(parse(text)).sample(shots)
    for rows, width in zip(found, widths, strict=True):
        assert np.array_equal(rows, np.zeros((shots, width)))


@pytest.mark.parametrize(("shots", "message"), [(-1, "least"), (1.5, "whole"), (10**15, "limit")])
def test_bad_counts_are_refused(shots, message):
    with pytest.raises(InputError, match=message):
        ErrorSampler.from_circuit(memory()).sample(shots)
