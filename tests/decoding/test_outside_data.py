"""Other people's models and circuits."""

import io

import pytest
import stim
from decoding.models import all_bits, decoder_for, failures, sample

from qmitten.decoding import PRESETS, decode_file
from qmitten.decoding._bases import split_into_sides
from qmitten.decoding._error_model import ErrorModel


def read_model(folder, name):
    return stim.DetectorErrorModel.from_file(folder / "formats" / f"{name}.dem")


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("form", ["b8", "dets"])
def test_three_errors(outside_data, preset, form):
    decoder, target = decoder_for(read_model(outside_data, "three_errors"), preset), io.BytesIO()
    source = outside_data / "formats" / f"three_errors.{form}"
    decode_file(decoder, source, target, in_format=form, out_format="dets")
    assert target.getvalue() == b"shot\nshot L0\nshot L2\nshot L1\n"


@pytest.mark.parametrize("preset", PRESETS)
def test_negative_weights(outside_data, preset):
    decoder = decoder_for(read_model(outside_data, "negative_weight_circuit"), preset)
    assert decoder.decode_batch(all_bits(2)).observables[:, 0].tolist() == [0, 1, 1, 0]


def test_tagged_duplicates(outside_data):
    model = ErrorModel.from_detector_error_model(read_model(outside_data, "tagged_dem"))
    assert model.probabilities.tolist() == pytest.approx([0.375])


def test_the_gross_code_splits_and_decodes(outside_data):
    circuit = stim.Circuit.from_file(outside_data / "circuits" / "gross-z-p0.001.stim")
    model = circuit.detector_error_model()
    other, own = split_into_sides(ErrorModel.from_detector_error_model(model))
    assert (own.checks.shape, own.checks.nnz) == ((936, 8784), 30_672)
    assert not other.bears_on_observables
    shots, truth = sample(circuit, 1000)
    for preset in PRESETS:
        assert failures(decoder_for(model, preset).decode_batch(shots), truth) == 0
