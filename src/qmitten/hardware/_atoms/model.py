"""The physical constants of an atom array."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qmitten._base.errors import check_real

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class AtomArray:
    """The defaults are those of Bhardwaj, Ma et al. (2026).

    Attributes:
        spacing: The least distance between data atoms, in µm.
        acceleration: In m/s². A move of length L takes 2·√(L/a).
        gate_distance: A gate needs the check atom within so many µm of its qubit.
    """

    spacing: float = 12.0
    acceleration: float = 5500.0
    gate_distance: float = 2.0

    def __post_init__(self) -> None:
        spacing = check_real("The spacing in µm", self.spacing, 0.1, 1000)
        name = f"With a spacing of {spacing:g} µm, the gate distance"
        checked = {
            "spacing": spacing,
            "acceleration": check_real("The acceleration in m/s²", self.acceleration, 1, 1e7),
            "gate_distance": check_real(name, self.gate_distance, spacing / 500, spacing / 2),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    def flight_time(self, length: ArrayLike) -> Floats:
        """In µs, for lengths in µm.

        >>> print(AtomArray().flight_time(12).round(1))
        93.4
        """
        return 2000 * np.sqrt(np.asarray(length, np.float64) / self.acceleration)


def approach(array: AtomArray) -> float:
    """How near a check atom comes for a gate. Any farther would leave no room for the lanes."""
    return min(array.gate_distance, array.spacing / 6)
