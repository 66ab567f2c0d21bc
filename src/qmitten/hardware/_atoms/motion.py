"""What the atoms do, in µm and µs. Checks are numbered with the X checks first."""

from dataclasses import dataclass
from typing import TypeAlias

Point: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Move:
    """Check atoms that set off together, go straight, and arrive together.

    Attributes:
        aod: The pair that carries them. With an SLM, each atom has a trap of its own number.
    """

    aod: int
    start: float
    atoms: tuple[int, ...]
    to: tuple[Point, ...]


@dataclass(frozen=True)
class Pulse:
    """Gates, each between a check and a qubit.

    Attributes:
        round: 0 for the round that begins in this cycle, and −1 for the one before.
    """

    time: float
    pairs: tuple[tuple[int, int], ...]
    round: int = 0


@dataclass(frozen=True)
class Motion:
    """One period, from time 0 to `cycle`. `data` and `checks` say where each atom starts."""

    data: tuple[Point, ...]
    checks: tuple[Point, ...]
    moves: tuple[Move, ...]
    pulses: tuple[Pulse, ...]
    cycle: float
