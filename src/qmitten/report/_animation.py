"""The animation of an atom plan."""

from typing import Any

import numpy as np

from qmitten._base.errors import check_type
from qmitten._base.files import PathLike
from qmitten.hardware import AtomPlan
from qmitten.report._pages import write_page


def animate_atoms(plan: AtomPlan, path: PathLike) -> None:
    """Write one HTML file that plays the cycle, with play, pause and a slider."""
    check_type(plan, AtomPlan)
    write_page(path, "moves.html", atoms=animation_fields(plan))


def animation_fields(plan: AtomPlan) -> dict[str, Any]:
    motion, spacing = plan.motion, plan.array.spacing
    points = np.array([*motion.data, *motion.checks, *(p for m in motion.moves for p in m.to)])
    corners = points.min(axis=0) - spacing, points.max(axis=0) + spacing
    script = {
        "cycle": motion.cycle,
        "spacing": spacing,
        "step": float(plan.array.flight_time(spacing)),
        "bounds": np.concatenate(corners).tolist(),
        "x_checks": plan.code.hx.shape[0],
        "has_lines": plan.aods != "slm",
        "data": _short(motion.data),
        "checks": _short(motion.checks),
        "moves": [
            {"aod": m.aod, "start": round(m.start, 3), "atoms": m.atoms, "to": _short(m.to)}
            for m in sorted(motion.moves, key=lambda move: move.start)
        ],
        "pulses": [
            {"time": round(pulse.time, 3), "qubits": [qubit for _, qubit in pulse.pairs]}
            for pulse in motion.pulses
        ],
    }
    fields = {"name": plan.code.name, "device": plan.device, "motion": script}
    return plan.to_dict() | fields


def _short(points: tuple[tuple[float, float], ...]) -> list[list[float]]:
    return [[round(x, 3), round(y, 3)] for x, y in points]
