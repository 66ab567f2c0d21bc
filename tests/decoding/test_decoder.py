"""The decoder's calls, their results, and what they refuse."""

import numpy as np
import pytest
from decoding.models import decoder_for, failures, memory, sample
from scipy import sparse

from qmitten import InputError
from qmitten.decoding import PRESETS, BeliefPropagation, Ensemble, IntegerProgram, Relay

CIRCUIT = memory(p=0.01)
SHOTS, TRUTH = sample(CIRCUIT, 200)


def test_single_batch_and_packed_calls_agree():
    decoder = decoder_for(CIRCUIT)
    batch = decoder.decode_batch(SHOTS)
    rows = np.packbits(SHOTS, axis=1, bitorder="little")
    packed = decoder.decode_batch(rows, bit_packed=True)
    assert np.array_equal(packed.observables, batch.observables)
    for index in range(20):
        for shot in decoder.decode(SHOTS[index]), decoder.decode(rows[index], bit_packed=True):
            assert np.array_equal(shot.observables, batch.observables[index])
            assert (shot.stage, shot.undecided) == (batch.stage[index], batch.undecided[index])


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda shots: shots.astype(np.float32),
        lambda shots: shots.astype(">i4"),
        lambda shots: np.repeat(shots, 2, axis=1)[:, ::2],
        lambda shots: np.frombuffer(shots.tobytes(), np.uint8).reshape(shots.shape),
    ],
)
def test_shots_of_any_type_and_layout(convert):
    decoder = decoder_for(CIRCUIT, "fast")
    expected = decoder.decode_batch(SHOTS).observables
    assert np.array_equal(decoder.decode_batch(convert(SHOTS)).observables, expected)


def test_the_callers_shots_are_untouched():
    shots = np.array([[0], [1]], np.uint8)
    decoder_for("error(0.9) D0 L0").decode_batch(shots, bit_packed=True)
    assert shots.tolist() == [[0], [1]]


@pytest.mark.parametrize(
    ("shots", "options", "message"),
    [
        ([[0, 2]], {}, "0 to 1"),
        ([[0, -1]], {}, "0 to 1"),
        ([[0, 0.5]], {}, "0 to 1"),
        ([[0, np.nan]], {}, "0 to 1"),
        ([[256]], {"bit_packed": True}, "0 to 255"),
        ([[0, 1], [0]], {}, "one length"),
        (["01"], {}, "numbers or booleans"),
        ([0, 1], {}, "shape"),
        (sparse.csr_array([[0, 1]]), {}, "toarray"),
        ([[0, 1]], {"threads": 0}, "threads"),
    ],
)
def test_bad_shots_are_refused(shots, options, message):
    with pytest.raises(InputError, match=message):
        decoder_for("error(0.1) D0 D1").decode_batch(shots, **options)


def test_a_batch_is_not_taken_for_a_shot():
    with pytest.raises(InputError, match="decode_batch"):
        decoder_for(CIRCUIT).decode(SHOTS)


def test_each_stage_is_given_what_the_last_one_left():
    stages = [BeliefPropagation(iterations=1), Relay(legs=3, iterations=2, quorum=3)]
    batch = decoder_for(CIRCUIT, stages).decode_batch(SHOTS)
    first, second = batch.stages
    assert (first.name, second.name) == ("0:bp", "1:relay")
    assert (first.reached, second.reached) == (len(SHOTS), len(SHOTS) - first.accepted)
    counts = [second.reached - second.accepted, first.accepted, second.accepted]
    assert np.bincount(batch.stage + 1).tolist() == counts
    assert min(counts) > 0


@pytest.mark.parametrize("preset", PRESETS)
def test_any_stage_can_be_left_out_or_stand_alone(preset):
    circuit = memory(p=0.002)
    shots, truth = sample(circuit, 100)
    stages = decoder_for(circuit, preset).stages
    for index, stage in enumerate(stages):
        for chosen in filter(None, (stages[:index] + stages[index + 1 :], [stage])):
            batch = decoder_for(circuit, chosen).decode_batch(shots)
            assert (~batch.undecided).sum() > 50
            assert failures(batch, truth) - batch.undecided.sum() <= 4


@pytest.mark.parametrize(
    ("stages", "message"),
    [([], "from 1"), ("quick", "fast, default"), ([None], "list of stages"), (Relay(), "list")],
)
def test_bad_telescopes_are_refused(stages, message):
    with pytest.raises(InputError, match=message):
        decoder_for(CIRCUIT, stages)


@pytest.mark.parametrize(
    ("kind", "setting", "value"),
    [
        (BeliefPropagation, "iterations", 0),
        (BeliefPropagation, "iterations", 2.5),
        (BeliefPropagation, "scale", float("nan")),
        (BeliefPropagation, "model", "x"),
        (Relay, "chains", 3),
        (Relay, "legs", 0),
        (Relay, "quorum", 10**5),
        (Relay, "memory_range", (0.5, 0.1)),
        (Relay, "rule", ["tally"]),
        (Ensemble, "tries", 0),
        (Ensemble, "prior_scale", 1),
        (IntegerProgram, "time_limit", -1),
        (IntegerProgram, "first_columns", 0),
    ],
)
def test_a_bad_setting_is_named(kind, setting, value):
    with pytest.raises(InputError, match=setting):
        kind(**{setting: value})


@pytest.mark.parametrize("seed", [-1, 2**64, 0.5, None])
def test_bad_seeds_are_refused(seed):
    with pytest.raises(InputError, match="seed"):
        decoder_for(CIRCUIT, seed=seed)
