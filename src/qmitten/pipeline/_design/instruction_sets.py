"""The instruction sets of a design run: their gadgets, their qubits and their throughput."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from qmitten.codes import CssCode
from qmitten.hardware._chip.tanner import node_count
from qmitten.surgery import (
    Extractor,
    Gadget,
    MagicInjection,
    basic_gadgets,
    build_extractor,
    build_gadget,
    load_extractor,
    load_gadget,
    save_extractor,
    save_gadget,
    save_injection,
)
from qmitten.surgery._build import basic_products
from qmitten.surgery._documents import check_is_for
from qmitten.surgery._extractor_files import FILE_NAME as EXTRACTOR_FILE
from qmitten.surgery._gadget_files import FILE_NAME as GADGET_FILE
from qmitten.surgery._orbits import has_orbits
from qmitten.surgery._routes import measurable_qubits
from qmitten.surgery._skeleton import MAX_VERTICES

NAMES = "basic", "high-throughput", "fixed-gadget"
DEFAULT_MAGIC_DISTANCE = 5


@dataclass(frozen=True)
class InstructionSet:
    """What one instruction set costs and gives. One instruction runs at a time.

    Attributes:
        qubits: The most physical qubits in use at once: data, ancillas, and one for each check.
        check_qubits: Of those, the ones that measure checks.
        measurements: The logical products that are measured in one logical cycle.
        injections: The magic states that are injected in parallel in one.
    """

    name: str
    qubits: int
    check_qubits: int
    measurements: int
    injections: int = 0

    @property
    def throughput(self) -> int:
        """The most logical operations in one logical cycle, of O(d) rounds."""
        return max(self.measurements, self.injections)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"throughput": self.throughput}


@dataclass
class Logic:
    """All that the instruction sets are made of."""

    sets: dict[str, InstructionSet] = field(default_factory=dict)
    gadgets: dict[str, Gadget] = field(default_factory=dict)
    extractor: Extractor | None = None


def most_qubits(code: CssCode, sets: dict[str, InstructionSet]) -> int:
    """With no instruction set, those of the memory."""
    return max((one.qubits for one in sets.values()), default=node_count(code))


def most_throughput(sets: dict[str, InstructionSet]) -> int | None:
    return max((one.throughput for one in sets.values()), default=None)


def injection_for(code: CssCode, names: list[str], distance: int | None) -> MagicInjection | None:
    """None if it is not wanted, or if the code has no canonical basis and no distance was given."""
    if set(names) - {"basic"}:
        measurable_qubits(code)
    if "high-throughput" not in names or (distance is None and not has_orbits(code)):
        return None
    return MagicInjection(code, distance=distance or DEFAULT_MAGIC_DISTANCE)


class LogicBuilder:
    """New gadgets are saved. With `keep`, those that the folder has are not built again."""

    def __init__(
        self,
        code: CssCode,
        folder: Path,
        keep: bool,
        progress: Callable[[str], None],
        seed: int,
        threads: int,
        time_limit: float,
    ) -> None:
        self._keep = keep
        self._code, self._folder, self._deadline = code, folder, time.monotonic() + time_limit
        self._options: dict[str, Any] = {"seed": seed, "threads": threads, "progress": progress}

    def build(self, names: list[str], injection: MagicInjection | None) -> Logic:
        code, logic = self._code, Logic()
        if "basic" in names and 2 * max(code.logical_weight.values()) <= MAX_VERTICES:
            logic.gadgets |= (gadgets := self._basic())
            every = [*gadgets.values(), *self._reusable(gadgets)]
            logic.sets["basic"] = InstructionSet("basic", *max(map(_size, every)), 1)
        if "fixed-gadget" in names:
            logic.extractor = extractor = self._extractor()
            checks = sum(map(bool, map(tuple.__add__, extractor.permanent, extractor.switched)))
            size = code.n + extractor.ancillas + checks, checks
            logic.sets["fixed-gadget"] = InstructionSet("fixed-gadget", *size, 1)
        if "high-throughput" in names:
            gadgets = {f"parallel-{p}{p}": self._parallel(p, s) for p, s in (("X", 0.5), ("Z", 1))}
            logic.gadgets |= gadgets
            sizes = list(map(_size, gadgets.values()))
            if injection:
                save_injection(injection, self._folder / "magic")
                checks = injection.x_checks + injection.z_checks
                sizes.append((injection.qubits + checks, checks))
            counts = max(1, code.k // 2), code.k if injection else 0
            logic.sets["high-throughput"] = InstructionSet("high-throughput", *max(sizes), *counts)
        logic.sets = {name: logic.sets[name] for name in names if name in logic.sets}
        return logic

    def _basic(self) -> dict[str, Gadget]:
        kept = {name: self._kept(name) for name in basic_products(self._code)}
        new = {} if all(kept.values()) else basic_gadgets(self._code, **self._within(1))
        return {name: gadget or self._saved(name, new[name]) for name, gadget in kept.items()}

    def _reusable(self, gadgets: dict[str, Gadget]) -> list[Gadget]:
        """The bridged forms, which serve every pair, of those that serve only their own."""
        own = [g for g in gadgets.values() if g.style == "direct" and has_orbits(self._code)]
        return [build_gadget(g.code, g.products, style="bridged", **self._within(1)) for g in own]

    def _parallel(self, letter: str, share: float) -> Gadget:
        """It measures the logical qubits in pairs. Any other pairing needs a gadget of its own."""
        code, name = self._code, f"parallel-{letter}{letter}"
        pairs = [f"{letter}{i}*{letter}{i + 1}" for i in range(0, code.k - 1, 2)] or [f"{letter}0"]
        if kept := self._kept(name):
            return kept
        return self._saved(
            name, build_gadget(code, pairs, style="high-rate", **self._within(share))
        )

    def _extractor(self) -> Extractor:
        folder = self._folder / "extractor"
        if self._keep and (folder / EXTRACTOR_FILE).exists():
            extractor = load_extractor(folder)
            check_is_for("extractor", extractor.code, self._code)
        else:
            extractor = build_extractor(self._code, **self._within(1))
            save_extractor(extractor, folder)
        return extractor

    def _kept(self, name: str) -> Gadget | None:
        """One that a time limit left under its target is built again."""
        if not (self._keep and (self._path(name) / GADGET_FILE).exists()):
            return None
        gadget = load_gadget(self._path(name))
        check_is_for("gadget", gadget.code, self._code)
        return None if gadget.misses_target else gadget

    def _saved(self, name: str, gadget: Gadget) -> Gadget:
        save_gadget(gadget, self._path(name))
        return gadget

    def _path(self, name: str) -> Path:
        return self._folder / "gadgets" / name.lower()

    def _within(self, share: float) -> dict[str, Any]:
        return self._options | {"time_limit": max(0, self._deadline - time.monotonic()) * share}


def _size(gadget: Gadget) -> tuple[int, int]:
    checks = sum(map(bool, gadget._merge.checks))
    return gadget._merge.n + checks, checks
