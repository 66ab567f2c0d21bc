"""Error models of the kinds that tend to break decoders, under every preset."""

import numpy as np
import pytest
import stim
from decoding.models import FIVE_QUBIT, all_bits, bell_memory, decoder_for, memory, parse, sample

from qmitten import InputError
from qmitten.decoding import PRESETS

pytestmark = pytest.mark.parametrize("preset", PRESETS)


def predictions(model, preset, shots):
    batch = decoder_for(model, preset).decode_batch(shots)
    assert not batch.undecided.any()
    return batch.observables.astype(int).tolist()


@pytest.mark.parametrize(
    ("model", "flip"),
    [
        ("error(0.01) D0; error(0.001) D0 L0", 0),
        ("error(0.001) D0 L0; error(0.01) D0", 0),
        ("error(0.001) D0; error(0.01) D0 L0", 1),
        ("error(0.01) D0 L0; error(0.001) D0", 1),
    ],
)
def test_mechanisms_that_differ_only_in_observables_stay_apart(preset, model, flip):
    assert predictions(model, preset, [[1], [0]]) == [[flip], [0]]


def test_separated_parts_make_one_mechanism(preset):
    decoder = decoder_for("error(0.1) D0 D1 L0 L1 ^ D1 D2 L1", preset)
    batch = decoder.decode_batch([[1, 0, 1], [1, 1, 0], [0, 1, 1]])
    assert batch.observables[0].tolist() == [True, False]
    assert batch.undecided.tolist() == [False, True, True]


def test_a_decomposed_model_decodes_as_the_whole_one(preset):
    circuit = memory(p=0.003)
    shots, _ = sample(circuit, 1000)
    whole = np.array(predictions(circuit, preset, shots))
    parts = predictions(circuit.detector_error_model(decompose_errors=True), preset, shots)
    assert (whole != parts).mean() < 0.005


def test_loops_shifts_and_tags_decode_as_the_flattened_model(preset):
    model = parse(
        "error[start](0.02) D0 L0; repeat[outer] 2 {; repeat 3 {; error(0.1) D0 D1;"
        "shift_detectors[on](0, 1) 1; }; error(0.001) D0 L1; }; error(0.03) D0; detector(1, 2) D0"
    )
    shots = all_bits(model.num_detectors)
    flat = model.flattened().without_tags()
    assert predictions(model, preset, shots) == predictions(flat, preset, shots)


def test_duplicates_add_up(preset):
    assert predictions("error(0.1) D0 L0;" * 3 + "error(0.15) D0", preset, [[1]]) == [[1]]
    assert predictions("error(0.01) D0 L0;" * 3 + "error(0.15) D0", preset, [[1]]) == [[0]]


@pytest.mark.parametrize(
    ("model", "quiet", "fired"),
    [
        ("error(0) D0 L0; error(0.001) D0", 0, 0),
        ("error(0.5) D0 L0; error(0.1) D0", 0, 1),
        ("error(0.5) D0; error(0.1) D0 L0", 0, 0),
        ("error(0.5) D0 L0", 0, 1),
        ("error(0.9) D0 L0; error(0.2) D0", 1, 1),
        ("error(0.7) D0 L0; error(0.01) D0", 0, 1),
        ("error(1) D0 L0; error(0.1) D0", 1, 1),
        ("error(1) D0 L0; error(1) D0 L0; error(0.1) D0", 0, 0),
        ("error(1e-300) D0 L0", 0, 1),
        ("error(5e-324) D0 L0; error(0.4) D0", 0, 0),
    ],
)
def test_extreme_probabilities_give_the_most_likely_explanation(preset, model, quiet, fired):
    assert predictions(model, preset, [[0], [1]]) == [[quiet], [fired]]


@pytest.mark.parametrize(("p", "flip"), [(0.1, 0), (0.9, 1), (1, 1)])
def test_a_mechanism_that_flips_only_an_observable(preset, p, flip):
    model = f"error({p}) L0; error(0.1) D0 L1"
    assert predictions(model, preset, [[0], [1]]) == [[flip, 0], [flip, 1]]


@pytest.mark.parametrize(
    ("model", "detectors", "observables"),
    [
        (memory(p=0), 24, 1),
        (stim.Circuit(), 0, 0),
        ("error(0.1) L1", 0, 2),
        ("error(0.1) D0 D1; error(0.1) D1", 2, 0),
        ("error(0.1)", 0, 0),
        (memory(), 24, 1),
    ],
    ids=["noiseless", "empty", "no detectors", "no observables", "no targets", "ordinary"],
)
@pytest.mark.parametrize("count", [0, 3])
def test_empty_things_give_results_of_the_right_shape(preset, model, detectors, observables, count):
    decoder = decoder_for(model, preset)
    for packed, width in (False, lambda n: n), (True, lambda n: (n + 7) // 8):
        shots = np.zeros((count, width(detectors)), np.uint8)
        batch = decoder.decode_batch(shots, bit_packed=packed)
        assert batch.observables.shape == (count, width(observables))
        assert batch.observables.dtype == (np.uint8 if packed else np.bool_)
        assert batch.stage.shape == batch.undecided.shape == (count,)
        assert not batch.observables.any()
        assert not batch.undecided.any()


@pytest.mark.parametrize("idle", ["detector D1", "error(0) D1 L0"])
def test_a_detector_that_nothing_fires_leaves_only_its_shot_undecided(preset, idle):
    batch = decoder_for(f"error(0.1) D0 L0; {idle}", preset).decode_batch(all_bits(2))
    assert batch.undecided.tolist() == [False, False, True, True]
    assert batch.observables[:2].tolist() == [[False], [True]]


def test_a_syndrome_of_impossible_parity_is_undecided(preset):
    ring = ";".join(f"error(0.1) D{i} D{(i + 1) % 30} L0" for i in range(30))
    batch = decoder_for(ring, preset).decode_batch(np.tri(2, 30))
    assert batch.undecided.tolist() == [True, False]


@pytest.mark.parametrize("index", [31, 32, 63, 64, 200])
def test_exactly_the_right_observable_flips(preset, index):
    decoder = decoder_for(f"error(0.1) D8 L{index}; error(0.1) D0", preset)
    assert np.flatnonzero(decoder.decode([0] * 8 + [1]).observables).tolist() == [index]
    for shot in [0, 1], [0, 255]:
        packed = decoder.decode(np.array(shot, np.uint8), bit_packed=True).observables
        assert packed.tobytes() == (1 << index).to_bytes(index // 8 + 1, "little")


@pytest.mark.parametrize(
    ("width", "packed"), [(8, False), (10, False), (2, False), (1, True), (9, True)]
)
def test_a_wrong_width_is_refused(preset, width, packed):
    with pytest.raises(InputError, match="9 detectors"):
        decoder_for("error(0.1) D8", preset).decode_batch(np.zeros((2, width)), bit_packed=packed)


def test_a_model_with_no_split_decodes_and_says_so(preset):
    circuit = bell_memory(FIVE_QUBIT, [("XXXXX", "ZZZZZ")], 0.01)
    decoder = decoder_for(circuit, preset)
    shots, truth = sample(circuit, 2000)
    assert not decoder.has_basis_split
    wrong = (decoder.decode_batch(shots).observables != truth).any(axis=1)
    assert wrong.sum() < truth.any(axis=1).sum() / 8


@pytest.mark.parametrize("weight", [12, 300])
def test_a_mechanism_with_very_many_detectors(preset, weight):
    heavy = "error(0.01) L0 " + " ".join(f"D{i}" for i in range(weight))
    model = ";".join([heavy, *(f"error(0.02) D{i}" for i in range(weight))])
    shots = [[1] * weight, [0] + [1] * (weight - 1), [1] + [0] * (weight - 1)]
    assert predictions(model, preset, shots) == [[1], [1], [0]]


def test_a_detector_with_very_many_mechanisms(preset):
    model = ";".join(f"error(0.0001) D0 D{i + 1} L{i % 3}" for i in range(900))
    shots = np.hstack([np.ones((6, 1)), np.eye(6, 900)])
    assert predictions(model, preset, shots) == np.tile(np.eye(3), (2, 1)).tolist()


def test_mixed_detectors_decode_on_the_plain_model(preset):
    # Of three Paulis on one qubit, each fires the detectors of the other two.
    model = "error(0.01) D0 D1 L0; error(0.01) D1 D2 L1; error(0.01) D0 D2 L2"
    assert not decoder_for(model, preset).has_basis_split
    assert predictions(model, preset, [[1, 1, 0], [0, 1, 1], [1, 0, 1]]) == np.eye(3).tolist()
