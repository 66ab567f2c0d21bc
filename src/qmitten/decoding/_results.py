"""What decoding returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class StageUse:
    """The work that one stage did.

    Attributes:
        name: Its position, from 0, and its type, such as `1:relay`.
        reached: The shots that it was given.
        accepted: Those that it answered.
        seconds: Added up over the threads.
        latency_seconds: Added up over the shots: how long each was in the stage. Many shots share
            a vector, so this is more than `seconds`.
    """

    name: str
    reached: int = 0
    accepted: int = 0
    seconds: float = 0.0
    latency_seconds: float = 0.0


def add_uses(first: Sequence[StageUse], second: Sequence[StageUse]) -> tuple[StageUse, ...]:
    """Add up the uses of stages that have the same name."""
    totals: dict[str, StageUse] = {}
    for use in *first, *second:
        total = totals.get(use.name, StageUse(use.name))
        totals[use.name] = StageUse(
            use.name,
            total.reached + use.reached,
            total.accepted + use.accepted,
            total.seconds + use.seconds,
            total.latency_seconds + use.latency_seconds,
        )
    return tuple(totals.values())


@dataclass(frozen=True, eq=False)
class DecodedShot:
    """The answer for one shot.

    Attributes:
        observables: The predicted flips, in the form that the shot came in: bool or bit-packed.
        stage: The position of the stage that accepted the shot, or −1.
        undecided: No stage accepted it. `observables` is then only the best guess.
    """

    observables: NDArray[np.bool_ | np.uint8]
    stage: int
    undecided: bool


@dataclass(frozen=True, eq=False)
class DecodedBatch:
    """The answers for many shots: the fields of `DecodedShot`, with one row for each shot.

    Attributes:
        stages: The work that each stage did.
    """

    observables: NDArray[np.bool_ | np.uint8]
    stage: NDArray[np.int8]
    stages: tuple[StageUse, ...]

    @property
    def undecided(self) -> NDArray[np.bool_]:
        return self.stage < 0


@dataclass(frozen=True)
class DecodedFile:
    """A summary of decoding a stream of shots.

    Attributes:
        seconds: The time during which any shot was being decoded.
        errors: Shots that were undecided or wrong, if the input held the true observables.
        complete: False if the time limit came before the end of the input.
    """

    shots: int
    undecided: int
    errors: int | None
    seconds: float
    stages: tuple[StageUse, ...]
    complete: bool
