"""One code with one schedule. Each step is taken, or read from the folder, when first needed."""

import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from qmitten._base.errors import InputError
from qmitten.circuits import FoundSchedule, Schedule, pipelined_schedule
from qmitten.codes import CssCode, save_code
from qmitten.distance import Bracket, CodeDistance, Witness, catalog_distance, code_distance
from qmitten.hardware import (
    AtomPlan,
    ChipLayout,
    layout_chip,
    load_atom_plan,
    load_chip_layout,
    plan_atoms,
    save_atom_plan,
    save_chip_layout,
)
from qmitten.pipeline._design.instruction_sets import Logic, LogicBuilder, injection_for
from qmitten.pipeline._design.job import Job
from qmitten.pipeline._design.schedules import schedule_for_design
from qmitten.surgery import MagicInjection

Layout = TypeVar("Layout")


class Attempt:
    """`variant` numbers the schedules of one code. Call `enter` before any step."""

    def __init__(
        self, job: Job, code: CssCode, variant: int = 0, proved: CodeDistance | None = None
    ) -> None:
        self.job, self.code, self.variant, self._proved = job, code, variant, proved
        self.notes: list[str] = []

    def enter(self) -> None:
        self.job.folder.switch(self.code, self.variant)
        save_code(self.code, self.job.folder.path / "code")

    @cached_property
    def distance(self) -> CodeDistance:
        """A target that the first bracket leaves open gets a longer run, until it is settled."""
        job, wanted = self.job, self.job.targets.min_distance or 0
        bound = partial(
            code_distance,
            self.code,
            scheduler=job.scheduler,
            progress=lambda bracket: job.report(f"Distance: {bracket}"),
        )
        found = self._proved or catalog_distance(self.code) or bound(effort=1, **job.options(0.15))
        if (found.lower or 0) < wanted <= (found.upper or 0):
            more = bound(stop_at=wanted - 1, effort=20 * job.settings.effort, **job.options(0.25))
            return CodeDistance.from_sides(_tighter(found.x, more.x), _tighter(found.z, more.z))
        return found

    @property
    def rounds(self) -> int:
        return self.job.settings.rounds or self.distance.upper or 1

    @cached_property
    def found(self) -> FoundSchedule:
        job = self.job
        job.report("Finding a schedule")
        options = job.options(0.2) | {"effort": job.settings.effort}
        given = job.settings.schedule
        return schedule_for_design(
            self.code, job.folder.path, given, self.variant, options, job.report
        )

    @cached_property
    def schedule(self) -> Schedule:
        plain = self.found.schedule
        return pipelined_schedule(self.code, plain) if self.job.settings.pipelined else plain

    @cached_property
    def injection(self) -> MagicInjection | None:
        names = list(self.job.targets.instruction_sets or ())
        return injection_for(self.code, names, self.job.settings.magic_distance)

    @cached_property
    def logic(self) -> Logic:
        job, names = self.job, list(self.job.targets.instruction_sets or ())
        builder = LogicBuilder(self.code, job.folder.path, progress=job.report, **job.options(0.3))
        logic = builder.build(names, self.injection)
        for name in (name for name in names if name not in logic.sets):
            self.notes.append(
                f"The {name} instruction set is left out: the logicals are too heavy."
            )
        for name in (name for name, gadget in logic.gadgets.items() if gadget.misses_target):
            self.notes.append(f"The gadget {name} is short of its distance. Give it more time.")
        return logic

    @cached_property
    def atoms(self) -> AtomPlan | None:
        if not self.job.targets.allows("atoms"):
            return None
        targets, schedule = self.job.targets, self.found.schedule
        may_vary = self.job.settings.schedule is None
        wanted: dict[str, Any] = {"aods": targets.aods, "vary_schedule": may_vary}
        make = partial(plan_atoms, self.code, schedule=schedule, array=targets.array, **wanted)
        stamp = wanted | vars(targets.array) | {"schedule": hash(schedule.layers)}
        return self._layout("atoms", "schedule", stamp, make, save_atom_plan, load_atom_plan)

    @cached_property
    def chip(self) -> ChipLayout | None:
        if not self.job.targets.allows("chip"):
            return None
        wanted: dict[str, Any] = {"grid": self.job.targets.grid, "margin": self.job.targets.margin}
        make = partial(layout_chip, self.code, **wanted)
        return self._layout("chip", "code", wanted, make, save_chip_layout, load_chip_layout)

    def _layout(
        self,
        name: str,
        kind: str,
        stamp: dict[str, Any],
        make: Callable[..., Layout],
        save: Callable[[Layout, Path], None],
        load: Callable[[Path], Layout],
    ) -> Layout | None:
        """One that a time limit may have cut short is made again by the next run."""
        job, path = self.job, self.job.folder.path / name
        stamp = stamp | {"effort": job.settings.effort, "seed": job.settings.seed}
        if job.folder.has(name, kind, stamp):
            return load(path)
        options, start = job.options(0.2), time.monotonic()
        try:
            layout = make(effort=job.settings.effort, progress=job.report, **options)
        except InputError as error:
            self.notes.append(f"The layout for {name} is left out. {error}")
            return None
        is_whole = time.monotonic() - start < options["time_limit"] / 2
        job.folder.note(name, kind, None)
        save(layout, path)
        job.folder.note(name, kind, stamp if is_whole else None)
        return layout


def _tighter(first: Bracket[Witness], second: Bracket[Witness]) -> Bracket[Witness]:
    lighter = min(first, second, key=lambda bracket: bracket.upper or 0)
    return Bracket(max(first.lower or 1, second.lower or 1), lighter.witness)
