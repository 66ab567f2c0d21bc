"""Logical error rates by Monte Carlo."""

import hashlib
import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import stim

from qmitten._base.errors import InputError, check_integer, check_real, check_seed
from qmitten._base.files import PathLike
from qmitten._base.parallel import deadline_after, thread_count
from qmitten._base.stim_files import read_circuit
from qmitten.circuits import Schedule, default_rounds, default_schedule, memory_circuit
from qmitten.circuits._memory import check_basis, check_error_rate, check_rounds
from qmitten.codes import CssCode, load_code
from qmitten.codes._css_code import fingerprint
from qmitten.decoding import Stage, realtime_load
from qmitten.decoding._presets import check_stages
from qmitten.pipeline._collect import Task, collect
from qmitten.pipeline._results import SimulationResult, Tally
from qmitten.pipeline._stats_files import StatsLog

Source: TypeAlias = CssCode | stim.Circuit | PathLike


@dataclass(frozen=True)
class _Point:
    """What gives one result. A user's circuit has the single basis ""."""

    name: str
    p: float | None
    rounds: int | None
    circuits: dict[str, stim.Circuit]
    metadata: dict[str, Any]


def simulate(
    sources: Source | Iterable[Source],
    *,
    shots: int,
    p: float | Iterable[float] = (),
    max_errors: int | None = None,
    rounds: int | None = None,
    basis: str | None = None,
    schedule: Schedule | None = None,
    stages: str | Sequence[Stage] = "default",
    cycle_seconds: float | None = None,
    out: PathLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[SimulationResult], None] | None = None,
) -> list[SimulationResult]:
    """Sample and decode shots. Returns a result for each circuit, and for each code at each `p`.

    Args:
        sources: Codes, circuits, catalog names or files. A code gets a memory experiment.
        shots: For each result. A code's are shared equally between its bases.
        max_errors: Stop each result early at this many errors.
        rounds: For a code, by default the upper bound on its distance. For a circuit, they only
            serve to give a rate for each round.
        basis: "X" or "Z". By default both.
        stages: The decoder: a preset, or a list of stages.
        cycle_seconds: Add the real-time analysis, for a syndrome cycle of this length.
        out: A file for sinter's CSV. Shots that it already holds for the same circuits, decoder
            and seed count towards the totals, and the run goes on from there.
        time_limit: In seconds, shared between the results.
        progress: Called with the result in hand, as it grows.

    >>> [result] = simulate("gross", p=0.001, rounds=2, shots=1000)
    >>> result.shots, result.bases["X"].shots, result.errors
    (1000, 500, 0)
    """
    deadline, workers = deadline_after(time_limit), thread_count(threads)
    shots = check_integer("The number of shots", shots, 0, 10**15)
    stages, seed = check_stages(stages), check_seed(seed)
    if max_errors is not None:
        check_integer("The number of errors to stop at", max_errors, 1)
    if cycle_seconds is not None:
        check_real("The cycle time in seconds", cycle_seconds, 1e-12)
    rounds = None if rounds is None else check_rounds(rounds)
    rates = list(dict.fromkeys(map(check_error_rate, p if isinstance(p, Iterable) else [p])))
    bases = ["X", "Z"] if basis is None else [check_basis(basis)]

    single = isinstance(sources, CssCode | stim.Circuit | str | os.PathLike)
    listed: Any = [sources] if single else sources
    loaded = [_load(source) for source in listed]
    if not loaded:
        raise InputError("There is nothing to simulate. Give a code or a circuit.")
    if (rates or basis or schedule) and not any(isinstance(item, CssCode) for _, item in loaded):
        raise InputError("A circuit has its own noise, basis and schedule. Those are for codes.")
    points = []
    for name, item in loaded:
        if isinstance(item, CssCode):
            if not rates:
                raise InputError(f"Give a physical error rate for {name}, such as --p 0.003.")
            limit = max(0, deadline - time.monotonic()) / 2
            length = rounds or default_rounds(item, seed=seed, threads=workers, time_limit=limit)
            points += _memory_points(item, rates, bases, length, schedule)
        else:
            metadata = {"circuit": name} | ({"rounds": rounds} if rounds else {})
            points.append(_Point(name, None, rounds, {"": item}, metadata))

    def run(point: _Point, log: StatsLog | None, share: float) -> SimulationResult:
        tasks = [
            Task(circuit, point.metadata | ({"basis": key} if key else {}), stages, seed)
            for key, circuit in point.circuits.items()
        ]

        def report(tallies: list[Tally]) -> None:
            if progress:
                progress(_result(point, tasks, tallies))

        until = time.monotonic() + (deadline - time.monotonic()) * share
        tallies = collect(tasks, shots, max_errors, workers, until, log, report)
        result = _result(point, tasks, tallies)
        if cycle_seconds is not None and result.stages[0].reached:
            load = realtime_load(tasks[0].decoder, result.stages, cycle_seconds=cycle_seconds)
            result = replace(result, realtime=load)
        enough_errors = max_errors is not None and result.errors >= max_errors
        return replace(result, complete=result.shots >= shots or enough_errors)

    with nullcontext() if out is None else StatsLog(out) as log:
        return [run(point, log, 1 / (len(points) - i)) for i, point in enumerate(points)]


def check_has_logical_qubits(code: CssCode) -> None:
    if code.k == 0:
        raise InputError(f"{code.name} has no logical qubits, so it has no logical error rate.")


def _load(source: Source) -> tuple[str, CssCode | stim.Circuit]:
    if isinstance(source, stim.Circuit):
        return "circuit", source
    if not isinstance(source, CssCode) and Path(source).suffix.lower() == ".stim":
        return Path(source).stem, read_circuit(source)
    code = source if isinstance(source, CssCode) else load_code(source)
    check_has_logical_qubits(code)
    return code.name, code


def _memory_points(
    code: CssCode, rates: list[float], bases: Sequence[str], rounds: int, schedule: Schedule | None
) -> list[_Point]:
    schedule = schedule or default_schedule(code)
    points = []
    for p in rates:
        circuits = {
            b: memory_circuit(code, basis=b, rounds=rounds, p=p, schedule=schedule) for b in bases
        }
        order = hashlib.sha256(repr(schedule.layers).encode()).hexdigest()[:8]
        metadata = {"code": code.name, "n": code.n, "k": code.k, "p": p, "rounds": rounds}
        metadata |= {"checks": fingerprint(code)[:8], "schedule": order}
        points.append(_Point(code.name, p, rounds, circuits, metadata))
    return points


def _result(point: _Point, tasks: list[Task], tallies: list[Tally]) -> SimulationResult:
    return SimulationResult(
        **vars(sum(tallies, Tally())),
        name=point.name,
        decoder=tasks[0].decoder_name,
        p=point.p,
        rounds=point.rounds,
        bases={key: tally for key, tally in zip(point.circuits, tallies, strict=True) if key},
        has_basis_split=all(task.decoder.has_basis_split for task in tasks),
    )
