"""A model made ready for decoding, whole or in windows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from qmitten._base.errors import check_seed
from qmitten._base.matrices import Bits
from qmitten.decoding._bases import split_into_sides
from qmitten.decoding._cascade import Cascade, Crew, no_uses
from qmitten.decoding._error_model import ErrorModel
from qmitten.decoding._presets import check_stages, choose_stages
from qmitten.decoding._results import DecodedBatch, StageUse, add_uses
from qmitten.decoding._stages import Stage
from qmitten.decoding._windows import Windows, window_bounds

_WINDOWED_PRESETS = "fast", "default"


class Telescope:
    """Any number of threads may use it at once."""

    def __init__(self, model: ErrorModel, stages: str | Sequence[Stage], seed: int) -> None:
        self.model, self.asked_for, self.seed = model, check_stages(stages), check_seed(seed)
        self.sides = split_into_sides(model)
        bounds = window_bounds(self.sides) if self.asked_for in _WINDOWED_PRESETS else []
        share = bounds[0].end / model.num_detectors if bounds else 1
        edges = share * sum(side.checks.nnz for side in self.sides)
        self.stages = choose_stages(self.asked_for, model, edges)
        self.windows = None
        if bounds:
            self.windows = Windows(self.sides, model.probabilities, bounds, self.stages, self.seed)
        self._first = self.windows or self._whole

    @cached_property
    def _whole(self) -> Cascade:
        return Cascade(self.sides, self.model.probabilities, self.stages, self.seed, self.model)

    def no_uses(self) -> tuple[StageUse, ...]:
        return no_uses(self.stages)

    def decode(self, shots: Bits, crew: Crew) -> DecodedBatch:
        """Decode bit-packed rows. The result means nothing if the crew was stopped."""
        if self.model.certain_detectors.any():
            shots = shots ^ self.model.certain_detectors
        batch = self._first.decode(shots, crew)
        if self.windows:
            batch = self._completed(batch, shots, crew)
        flips = np.asarray(batch.observables, np.uint8) ^ self.model.certain_observables
        return replace(batch, observables=flips)

    def _completed(self, batch: DecodedBatch, shots: Bits, crew: Crew) -> DecodedBatch:
        """Decode whole the shots that a window left undecided, and count shots, not windows."""
        uses, again = batch.stages, np.flatnonzero(batch.undecided)
        if len(again) and not crew.stop.is_set():
            second = self._whole.decode(shots[again], crew)
            batch.observables[again], batch.stage[again] = second.observables, second.stage
            uses = add_uses(uses, second.stages)
        counted, reached = [], len(shots)
        for position, use in enumerate(uses):
            accepted = int((batch.stage == position).sum())
            counted.append(replace(use, reached=reached, accepted=accepted))
            reached -= accepted
        return replace(batch, stages=tuple(counted))
