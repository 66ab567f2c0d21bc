"""The fixed-point kernel against plain floating-point min-sum."""

import numpy as np
import pytest
from decoding.models import correcting_decoder, decoder_for, memory, sample

from qmitten.decoding import BeliefPropagation, Ensemble, Relay
from qmitten.decoding._bases import split_into_sides
from qmitten.decoding._error_model import ErrorModel, weights_of


class MinSum:
    """Serial min-sum on many shots at once. A row is any name, with its columns and parities."""

    def __init__(self, weights, shots):
        self.belief, self.messages = np.tile(weights, (shots, 1)), {}

    def update(self, row, columns, parity, scale):
        incoming = self.belief[:, columns] - self.messages.get(row, 0)
        size, negative = np.abs(incoming), incoming < 0
        least, second = np.sort(size, axis=1)[:, :2].T[:, :, None]
        others_odd = ((negative.sum(axis=1) + parity) % 2 == 1)[:, None] ^ negative
        message = scale * np.where(size == least, second, least) * np.where(others_odd, -1, 1)
        self.belief[:, columns], self.messages[row] = incoming + message, message


def first_explanations(corrections, checks, syndromes):
    """For each shot, whether a correction explains it, and the first that does."""
    explains = np.array([(c @ checks.T % 2 == syndromes).all(axis=1) for c in corrections])
    return explains.any(axis=0), np.array(corrections)[explains.argmax(0), range(len(syndromes))]


def serial_min_sum(checks, priors, syndromes, iterations, scale):
    state, corrections = MinSum(weights_of(priors), len(syndromes)), []
    for _ in range(iterations):
        for row, columns in enumerate(checks):
            state.update(row, np.flatnonzero(columns), syndromes[:, row], scale)
        corrections.append((state.belief < 0).astype(int))
    return first_explanations(corrections, checks, syndromes)


def gari(model, shots, iterations, scale):
    """The columns are the mechanisms and then each side's halves, which have no prior."""
    sides = split_into_sides(model)
    starts = np.cumsum([len(model.probabilities), *(len(side.probabilities) for side in sides)])
    weights = np.pad(weights_of(model.probabilities), (0, starts[2] - starts[0]))
    state, corrections = MinSum(weights, len(shots)), []

    def update_defining_rows(side, start):
        for half in range(len(side.probabilities)):
            columns = np.append(np.flatnonzero(side.half_of == half), start + half)
            state.update(("half", start + half), columns, 0, 1)

    for _ in range(iterations):
        for side, start in zip(sides, starts[:2], strict=True):
            update_defining_rows(side, start)
            for detector, columns in zip(side.detectors, side.checks.toarray(), strict=True):
                state.update(detector, start + np.flatnonzero(columns), shots[:, detector], scale)
            update_defining_rows(side, start)
        corrections.append((state.belief[:, starts[1] :] < 0).astype(int))
    own = sides[1]
    accepted, chosen = first_explanations(
        corrections, own.checks.toarray(), shots[:, own.detectors]
    )
    return accepted, chosen @ own.observables % 2


def low_density_code(seed, p=0.03, shots=600):
    rng = np.random.default_rng(seed)
    checks = np.zeros((60, 120), int)
    for column in checks.T:
        column[rng.choice(60, 3, replace=False)] = 1
    checks = np.unique(checks[checks.sum(axis=1) > 1], axis=1)
    priors = p * rng.uniform(0.4, 1.6, checks.shape[1])
    return checks, priors, (rng.random((shots, len(priors))) < priors) @ checks.T % 2


def agreement(batch, accepted, answers):
    same = (batch.observables == answers).all(axis=1)
    return np.where(accepted, same & ~batch.undecided, batch.undecided).mean()


@pytest.mark.parametrize(("bits", "least"), [(16, 0.97), (8, 0.88)])
@pytest.mark.parametrize(("iterations", "scale"), [(1, 1.0), (2, 0.6), (3, 0.9), (10, 0.8)])
def test_one_basis_agrees_with_serial_min_sum(bits, least, iterations, scale):
    checks, priors, syndromes = low_density_code(0)
    stage = BeliefPropagation(
        model="one_basis", iterations=iterations, scale=scale, memory=0, bits=bits
    )
    batch = correcting_decoder(checks, priors, [stage]).decode_batch(syndromes)
    accepted, corrections = serial_min_sum(checks, priors, syndromes, iterations, scale)
    assert 0.1 < accepted.mean() < 1
    assert agreement(batch, accepted, corrections) > least


@pytest.mark.parametrize("iterations", [1, 2, 6])
def test_the_full_model_agrees_with_explicit_defining_rows(iterations):
    circuit = memory(distance=5, rounds=2, p=0.006)
    shots, _ = sample(circuit, 500)
    accepted, flips = gari(ErrorModel.from_circuit(circuit), shots, iterations, 0.9)
    scores = {}
    for model in "full", "one_basis":
        stage = BeliefPropagation(model=model, iterations=iterations, scale=0.9, memory=0, bits=16)
        scores[model] = agreement(
            decoder_for(circuit, [stage]).decode_batch(shots), accepted, flips
        )
    assert scores["full"] > 0.93
    assert scores["full"] > scores["one_basis"]


@pytest.mark.parametrize(
    "stages",
    [
        [BeliefPropagation(bits=8)],
        [BeliefPropagation(sum_product_iterations=5, iterations=10)],
        [BeliefPropagation(model="full", memory=0.3)],
        [Relay(rule="unanimous", legs=6, quorum=2)],
        [Relay(rule="tally", chains=4, legs=3, quorum=3, settle=True)],
        [Relay(rule="lightest", chains=8, legs=3, quorum=4, prior_noise=0.5, settle=True)],
        [Ensemble(tries=4, iterations=20)],
        [Ensemble(tries=32, iterations=20, shuffle=True)],
        "fast",
    ],
    ids=lambda stages: str(stages)[:20],
)
def test_accepted_corrections_explain_the_syndrome(stages):
    checks, priors, syndromes = low_density_code(1, p=0.05, shots=300)
    batch = correcting_decoder(checks, priors, stages).decode_batch(syndromes)
    explained = (batch.observables @ checks.T % 2 == syndromes).all(axis=1)
    assert batch.undecided.mean() < 0.5
    assert explained[~batch.undecided].all()
