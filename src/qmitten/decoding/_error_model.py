"""A detector error model as arrays, in the one normal form that the decoder and sampler use."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import stim
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from qmitten import _native
from qmitten._base.errors import InputError, check_limit, first_line
from qmitten._base.matrices import (
    Bits,
    MatrixLike,
    SparseColumns,
    binary_matrix,
    packed_columns,
    sparse_columns,
)
from qmitten._base.stim_files import check_circuit_size

MAX_DETECTORS = 10_000_000
MAX_OBSERVABLES = 10_000
MAX_MECHANISMS = 50_000_000
MAX_ENTRIES = 500_000_000
MAX_OBSERVABLE_BYTES = 2**31
_INSTRUCTIONS_PER_READ = 20_000


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """Independent mechanisms, all distinct, each with a probability in (0, 1/2].

    A mechanism of probability p > 1/2 is the same as one that always happens and one of
    probability 1 − p that undoes it. The two `certain_*` rows add up what always happens.

    Attributes:
        checks: The detectors that each mechanism fires, (detectors, mechanisms).
        observables: The observables that each flips, bit-packed, (mechanisms, bytes).
        probabilities: (mechanisms,).
        certain_detectors: Bit-packed.
        certain_observables: Bit-packed.
    """

    checks: SparseColumns
    observables: Bits
    probabilities: NDArray[np.float64]
    num_observables: int
    certain_detectors: Bits
    certain_observables: Bits

    @property
    def num_detectors(self) -> int:
        return int(self.checks.shape[0])

    @classmethod
    def from_circuit(cls, circuit: stim.Circuit, *, unweighted: bool = False) -> Self:
        if not isinstance(circuit, stim.Circuit):
            raise InputError(f"Expected a stim.Circuit, not {type(circuit).__name__}.")
        check_circuit_size(circuit)
        _check_size(circuit.num_detectors, circuit.num_observables, 0)
        try:
            model = circuit.detector_error_model(approximate_disjoint_errors=True)
        except (ValueError, IndexError) as error:
            raise InputError(f"Stim finds no error model: {first_line(error)}") from None
        return cls.from_detector_error_model(model, unweighted=unweighted)

    @classmethod
    def from_detector_error_model(
        cls, model: stim.DetectorErrorModel, *, unweighted: bool = False
    ) -> Self:
        """If `unweighted`, all possible mechanisms are alike, so even a certain one is kept."""
        if not isinstance(model, stim.DetectorErrorModel):
            raise InputError(f"Expected a stim.DetectorErrorModel, not {type(model).__name__}.")
        detectors, observables = model.num_detectors, model.num_observables
        _check_size(detectors, observables, model.num_errors)
        width = (observables + 7) // 8
        # Stim's own counts wrap round on absurdly nested loops, so the reader checks them again.
        most = min(MAX_MECHANISMS, MAX_OBSERVABLE_BYTES // max(width, 1))
        reader = _native.DemReader(width, MAX_ENTRIES, most)
        try:
            for start in range(0, len(model), _INSTRUCTIONS_PER_READ):
                reader.read(str(model[start : start + _INSTRUCTIONS_PER_READ]))
        except ValueError:
            raise InputError(
                f"The error model is past the limit of {MAX_DETECTORS:,} detectors, of {most:,} "
                f"mechanisms, or of {MAX_ENTRIES:,} detectors named by them in all."
            ) from None
        start_of, rows, flips, probabilities = reader.take()
        if rows.size and rows.max() >= detectors:
            raise InputError(f"The error model is past the limit of {MAX_DETECTORS:,} detectors.")
        checks = sparse_columns(start_of, rows, detectors)
        flips = flips.reshape(len(probabilities), width)
        if unweighted:
            probabilities = np.where(probabilities > 0, 0.01, 0)
        return cls._normalised(checks, flips, probabilities, observables)

    @classmethod
    def from_matrices(cls, checks: MatrixLike, observables: MatrixLike, priors: ArrayLike) -> Self:
        fires = binary_matrix(checks, "checks")
        flips = binary_matrix(observables, "observables")
        count = fires.shape[1]
        if flips.shape[1] != count and flips.shape[0]:
            raise InputError(
                f"checks has {count} columns and observables has {flips.shape[1]}. "
                "Both need one column for each error mechanism."
            )
        _check_size(fires.shape[0], flips.shape[0], count)
        try:
            probabilities = np.asarray(priors).astype(np.float64, casting="same_kind")
            probabilities = np.broadcast_to(probabilities, count)
        except (ValueError, TypeError):
            raise InputError(
                f"priors must be one probability, or one for each of the {count} columns."
            ) from None
        bad = np.flatnonzero(~((probabilities >= 0) & (probabilities <= 1)))
        if bad.size:
            raise InputError(f"priors[{bad[0]}] is {probabilities[bad[0]]}, not a probability.")
        packed = packed_columns(flips) if flips.shape[0] else np.zeros((count, 0), np.uint8)
        columns = sparse.csc_array(fires)
        columns = sparse_columns(columns.indptr, columns.indices, fires.shape[0])
        return cls._normalised(columns, packed, probabilities, flips.shape[0])

    @classmethod
    def _normalised(
        cls, checks: SparseColumns, flips: Bits, p: NDArray[np.float64], num_observables: int
    ) -> Self:
        likely = np.flatnonzero(p > 0.5)
        fired = np.bincount(checks[:, likely].indices, minlength=checks.shape[0]) % 2
        certain_detectors = np.packbits(fired.astype(np.uint8), bitorder="little")
        certain_observables = np.bitwise_xor.reduce(flips[likely], axis=0)

        first, group = group_alike(checks, flips)
        merged = merge_probabilities(np.minimum(p, 1 - p), group, len(first))
        matters = (merged > 0) & ((np.diff(checks.indptr) > 0) | flips.any(axis=1))[first]
        keep = first[matters]
        if len(keep) < len(p):
            checks, flips = checks[:, keep], flips[keep]
        return cls(
            checks, flips, merged[matters], num_observables, certain_detectors, certain_observables
        )


def group_alike(checks: SparseColumns, flips: Bits) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Group equal mechanisms. Returns the first of each group, and the group of each."""
    alike = _native.first_alike(checks.indptr, checks.indices, flips)
    is_first = alike == np.arange(len(alike))
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[alike]


def merge_probabilities(
    p: NDArray[np.float64], group: NDArray[np.intp], count: int
) -> NDArray[np.float64]:
    """The probability that an odd number of each group's members happen, for p ≤ 1/2."""
    with np.errstate(divide="ignore"):
        bias = np.bincount(group, weights=np.log1p(-2 * p), minlength=count)
    return np.asarray(-np.expm1(bias) / 2, dtype=np.float64)


def weights_of(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """Log-likelihood ratios ln((1 − p) / p); infinite where p is 0."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(-p) - np.log(p), dtype=np.float64)


def _check_size(detectors: int, observables: int, mechanisms: int) -> None:
    check_limit("The error model has {} detectors", detectors, MAX_DETECTORS)
    check_limit("The error model has {} observables", observables, MAX_OBSERVABLES)
    check_limit("The error model has {} mechanisms", mechanisms, MAX_MECHANISMS)
    check_limit(
        "The error model's table of observables needs {} bytes",
        mechanisms * ((observables + 7) // 8),
        MAX_OBSERVABLE_BYTES,
    )
