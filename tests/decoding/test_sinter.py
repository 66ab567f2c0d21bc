"""The plug-in, driven by sinter itself."""

import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import sinter
from decoding.models import decoder_for, memory, sample

from qmitten import InputError, sinter_decoders
from qmitten.decoding import PRESETS, SinterDecoder


def test_sinter_collect_with_real_workers(tmp_path):
    memory(p=0.002).to_file(tmp_path / "surface.stim")
    memory("color_code:memory_xyz", 5, 2, 0.001).to_file(tmp_path / "colour.stim")
    command = [Path(sysconfig.get_path("scripts")) / "sinter", "collect", "--quiet"]
    command += ["--circuits", "surface.stim", "colour.stim", "--decoders", *sinter_decoders()]
    command += ["--custom_decoders_module_function", "qmitten:sinter_decoders"]
    command += ["--processes", "2", "--max_shots", "500", "--save_resume_filepath", "stats.csv"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=600)
    rows = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    names = ["telescope", "telescope-accurate", "telescope-fast"]
    assert sorted(row.decoder for row in rows) == sorted(2 * names)
    assert all(row.shots == 500 and row.errors <= 15 for row in rows)


@pytest.mark.parametrize("preset", PRESETS)
def test_one_plug_in_serves_two_circuits(preset):
    plug_in, circuits = SinterDecoder(stages=preset, seed=3), [memory(), memory(rounds=2, p=0.01)]
    models = [circuit.detector_error_model(decompose_errors=True) for circuit in circuits]
    compiled = [plug_in.compile_decoder_for_dem(dem=model) for model in models]
    for circuit, model, decoder in zip(circuits, models, compiled, strict=True):
        shots = np.packbits(sample(circuit, 200)[0], axis=1, bitorder="little")
        found = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
        expected = decoder_for(model, preset, seed=3).decode_batch(shots, bit_packed=True)
        assert found.dtype == np.uint8
        assert np.array_equal(found, expected.observables)


def test_sinter_predicts_through_files():
    model, (shots, _) = memory().detector_error_model(), sample(memory(), 100)
    found = sinter.predict_observables(
        dem=model, dets=shots, decoder="telescope", custom_decoders=sinter_decoders()
    )
    assert np.array_equal(found, decoder_for(model).decode_batch(shots).observables)


def test_bad_settings_are_refused_before_any_worker_starts():
    with pytest.raises(InputError, match="preset"):
        SinterDecoder(stages="quick")
