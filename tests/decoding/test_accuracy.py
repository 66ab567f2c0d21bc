"""The presets against brute force and against matching."""

import numpy as np
import pytest
from decoding.models import (
    bell_memory,
    decoder_for,
    explanations,
    failures,
    memory,
    planar_code,
    random_model,
    sample,
)

from qmitten.decoding import PRESETS, TelescopeDecoder


@pytest.mark.parametrize("preset", PRESETS)
def test_tiny_models_get_the_most_likely_explanation(preset):
    missed = []
    for seed in range(40):
        model = random_model(seed)
        table = explanations(*model)
        batch = TelescopeDecoder.from_matrices(*model, stages=preset).decode_batch(list(table))
        assert not batch.undecided.any()
        for (syndrome, classes), flips in zip(table.items(), batch.observables, strict=True):
            if classes.get(tuple(flips), 0) < 0.999 * max(classes.values()):
                missed.append((seed, syndrome))
    assert not missed


@pytest.mark.parametrize(
    ("circuit", "allowance"),
    [
        (memory("surface_code:rotated_memory_z", 3, 3, 0.006), 1),
        (memory("surface_code:rotated_memory_x", 5, 5, 0.006), 1),
        (bell_memory(*planar_code(5), 0.08), 1),
        # Here matching finds the most likely error, so only chance sets the two apart.
        (memory("repetition_code:memory", 5, 5, 0.03), 1.1),
    ],
    ids=["surface 3", "surface 5", "code capacity", "repetition"],
)
def test_the_default_fails_no_more_often_than_matching(circuit, allowance):
    pymatching = pytest.importorskip("pymatching")
    model = circuit.detector_error_model(decompose_errors=True)
    shots, truth = sample(circuit, 10_000)
    matched = pymatching.Matching.from_detector_error_model(model).decode_batch(shots)
    limit = allowance * (matched != truth).any(axis=1).sum()
    assert failures(decoder_for(model).decode_batch(shots), truth) <= limit


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    "circuit",
    [
        memory("surface_code:unrotated_memory_x", 5, 2, 0.001),
        memory("repetition_code:memory", 5, 5, 0.001),
        memory("color_code:memory_xyz", 5, 2, 0.001),
        bell_memory(*planar_code(5), 0.003, 3, 0.003),
    ],
    ids=["surface", "repetition", "colour", "both bases"],
)
def test_every_single_fault_is_corrected(circuit, preset):
    model = circuit.detector_error_model()
    faults = np.eye(model.num_errors, dtype=np.bool_)
    shots, truth, _ = model.compile_sampler().sample(len(faults), recorded_errors_to_replay=faults)
    assert failures(decoder_for(model, preset).decode_batch(shots), truth) == 0
