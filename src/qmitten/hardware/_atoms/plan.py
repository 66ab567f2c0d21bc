"""The moves and pulses of one cycle."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

from qmitten.circuits import Schedule
from qmitten.codes import CssCode
from qmitten.hardware._atoms.model import AtomArray
from qmitten.hardware._atoms.motion import Motion
from qmitten.hardware._atoms.replay import Figures, replay

Aods: TypeAlias = int | Literal["slm"]


@dataclass(frozen=True, eq=False, repr=False)
class AtomPlan:
    """One cycle of syndrome extraction. `plan_atoms` makes one, and none exists without its replay.

    Attributes:
        schedule: The order of the gates that `motion` follows.
        aods: The number of crossed pairs, or "slm".
        layout: How the group is laid out, for a person to read.
    """

    code: CssCode
    schedule: Schedule
    array: AtomArray
    aods: Aods
    motion: Motion
    layout: str = ""

    def __post_init__(self) -> None:
        _ = self._figures

    @cached_property
    def _figures(self) -> Figures:
        pairs = None if self.aods == "slm" else self.aods
        return replay(self.motion, self.code, self.schedule, self.array, pairs)

    @property
    def cycle_ms(self) -> float:
        """The time from one round to the next."""
        return round(self.motion.cycle / 1000, 9)

    @property
    def transfers(self) -> float:
        """The hand-overs between traps in a cycle, for the mean check atom."""
        return self._figures.transfers

    @property
    def max_speed(self) -> float:
        """Of any atom, in m/s."""
        return self._figures.max_speed

    @property
    def overlap(self) -> bool:
        """Whether a round begins before the one before it has ended."""
        return any(pulse.round for pulse in self.motion.pulses)

    @property
    def device(self) -> str:
        """Such as "2 AOD pairs"."""
        return (
            "a fast SLM" if self.aods == "slm" else f"{self.aods} AOD pair{'s' * (self.aods > 1)}"
        )

    def to_dict(self) -> dict[str, Any]:
        """Its figures, as `qmitten atoms --json` prints them."""
        return {
            "aods": self.aods,
            "cycle_ms": self.cycle_ms,
            "transfers": self.transfers,
            "max_speed": self.max_speed,
            "overlap": self.overlap,
            "interchange": self._figures.interchange,
            "move_count": len(self.motion.moves),
            "pulse_count": len(self.motion.pulses),
            "width": self._figures.width,
            "height": self._figures.height,
            "layout": self.layout,
            **asdict(self.array),
        }

    def __repr__(self) -> str:
        return f"<AtomPlan for {self.code.name}, with a cycle of {self.cycle_ms:.2f} ms>"
