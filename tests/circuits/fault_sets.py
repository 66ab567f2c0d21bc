"""Schedules to test with, and checks of fault sets that rely on Stim alone."""

import numpy as np

from qmitten.circuits import Schedule, coloring_schedule
from qmitten.codes import CssCode


def mechanisms(model):
    found = set()
    for error in model.flattened():
        if error.type == "error" and error.args_copy()[0] > 0:
            fired, flipped = set(), set()
            for target in error.targets_copy():
                if not target.is_separator():
                    chosen = fired if target.is_relative_detector_id() else flipped
                    chosen ^= {target.val}
            found.add((tuple(sorted(fired)), tuple(sorted(flipped))))
    return found


def check_witness(model, witness):
    """Each fault is one of the model's, and together they are an undetected logical error."""
    known, fired, flipped = mechanisms(model), set(), set()
    for fault in witness.errors:
        assert (fault.detectors, fault.observables) in known
        fired, flipped = fired ^ set(fault.detectors), flipped ^ set(fault.observables)
    assert flipped
    assert not fired


def one_basis_mechanisms(code, basis, circuit):
    """Each by the checks of that basis that it leaves violated, and by its observables."""
    first, rows = (0, code.hx) if basis == "X" else (code.hx.shape[0], code.hz)
    check_of = {d: int(at[0]) - first for d, at in circuit.get_detector_coordinates().items()}
    found = set()
    for detectors, observables in mechanisms(circuit.detector_error_model()):
        checks = [check_of[d] for d in detectors if 0 <= check_of[d] < rows.shape[0]]
        found.add((tuple(np.flatnonzero(np.bincount(checks, minlength=1) % 2)), observables))
    return found


def random_schedule(code, seed):
    """The X checks and then the Z checks, with the colours of each half shuffled."""
    rng, layers = np.random.default_rng(seed), coloring_schedule(code).layers
    is_z = [layer[0][0] >= code.hx.shape[0] for layer in layers]
    return Schedule(layers[i] for i in np.lexsort((rng.random(len(layers)), is_z)))


def rotated_surface(d):
    """Here the order matters: a hook can lie along a logical."""
    checks = {0: [], 1: []}
    for row in range(-1, d):
        for column in range(-1, d):
            kind = (row + column) % 2
            if 0 <= (column if kind else row) < d - 1:
                cells = [(row + i, column + j) for i in (0, 1) for j in (0, 1)]
                qubits = [r * d + c for r, c in cells if 0 <= r < d and 0 <= c < d]
                checks[kind].append(np.isin(np.arange(d * d), qubits))
    return CssCode(checks[0], checks[1], name="rotated")
