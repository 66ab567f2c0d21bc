"""Sampling shots from an error model."""

from typing import Any, Self

import numpy as np
import stim

from qmitten import _native
from qmitten._base.errors import check_integer, check_limit, check_seed
from qmitten._base.matrices import Bits
from qmitten._base.parallel import parallel_map
from qmitten.decoding._error_model import ErrorModel

MAX_SAMPLE_BYTES = 2**34


class ErrorSampler:
    """Samples a detector error model, in time proportional to the faults that happen.

    The seed fixes an endless stream of shots, any part of which can be had by itself.

    >>> sampler = ErrorSampler.from_detector_error_model(stim.DetectorErrorModel("error(1) D1 L0"))
    >>> [rows.tolist() for rows in sampler.sample(2)]
    [[[2], [2]], [[1], [1]]]
    """

    def __init__(self, model: ErrorModel, seed: int) -> None:
        """Private: use one of the `from_*` constructors."""
        self._model, self._seed = model, check_seed(seed)
        checks = model.checks
        self._kernel = _native.Sampler(
            checks.indptr, checks.indices, model.observables, model.probabilities
        )

    @classmethod
    def from_circuit(cls, circuit: stim.Circuit, *, seed: int = 0) -> Self:
        """Channels with disjoint cases, such as `PAULI_CHANNEL_2`, are taken as independent."""
        return cls(ErrorModel.from_circuit(circuit), seed)

    @classmethod
    def from_detector_error_model(cls, model: stim.DetectorErrorModel, *, seed: int = 0) -> Self:
        return cls(ErrorModel.from_detector_error_model(model), seed)

    def sample(self, shots: int, *, first_shot: int = 0) -> tuple[Bits, Bits]:
        """The detectors and the observables of `shots` shots, bit-packed as Stim packs them."""
        check_integer("The number of shots", shots, 0)
        check_integer("The first shot", first_shot, 0, 2**63)
        width = len(self._model.certain_detectors) + len(self._model.certain_observables)
        check_limit("The shots would take {} bytes", shots * width, MAX_SAMPLE_BYTES)
        with parallel_map(lambda n, stop: self._sample(first_shot, n, stop), [shots], 1) as results:
            return next(results)

    def _sample(self, first_shot: int, shots: int, stop: _native.StopFlag) -> tuple[Bits, Bits]:
        detectors = np.tile(self._model.certain_detectors, (shots, 1))
        observables = np.tile(self._model.certain_observables, (shots, 1))
        self._kernel.sample(self._seed, first_shot, detectors, observables, stop)
        return detectors, observables

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._model, self._seed)
