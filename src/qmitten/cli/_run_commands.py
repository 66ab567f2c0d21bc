"""The commands that measure and show logical error rates."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from qmitten._base.errors import InputError
from qmitten.cli import _options as o
from qmitten.cli._output import Update, note, print_json, print_table, progress_bar

if TYPE_CHECKING:
    from qmitten.decoding import RealtimeLoad
    from qmitten.distance import CodeDistance
    from qmitten.pipeline import SimulationResult

Rates = Annotated[list[float] | None, Option("--p", help="A physical error rate. Repeat for more.")]
Shots = Annotated[int, Option(parser=o.parse_count, metavar="N", help="For each result.")]
MaxErrors = Annotated[
    int | None,
    Option(parser=o.parse_count, metavar="E", help="Stop each result at so many errors."),
]


def simulate(
    shots: Shots,
    sources: Annotated[
        list[str] | None, Argument(metavar="CODE|F.stim...", help="Codes, or Stim circuits.")
    ] = None,
    hx: o.Hx = None,
    hz: o.Hz = None,
    p: Rates = None,
    max_errors: MaxErrors = None,
    rounds: o.Rounds = None,
    basis: Annotated[
        str | None, Option(metavar="X|Z", help="By default, both in equal shares.")
    ] = None,
    schedule: o.ScheduleName = None,
    stages: o.Stages = "default",
    cycle_ms: Annotated[
        float | None, Option(help="Add the real-time analysis, for a syndrome cycle this long.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="F.csv", help="sinter's CSV. A rerun resumes.")
    ] = None,
    json: o.Json = False,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
) -> None:
    """Measure logical error rates, with their intervals."""
    from qmitten import pipeline

    inputs: list[Any] = list(sources or [])
    if hx or hz:
        inputs.append(o.code_from(None, hx, hz))
    order = None
    if schedule is not None:
        if len(inputs) != 1:
            raise InputError("A schedule belongs to one code. Simulate each code by itself.")
        order = o.schedule_from(schedule, o.code_from(sources[0] if sources else None, hx, hz))
    with progress_bar("Setting up the decoder") as update:
        results = pipeline.simulate(
            inputs,
            shots=shots,
            p=p or (),
            max_errors=max_errors,
            rounds=rounds,
            basis=basis,
            schedule=order,
            stages=o.stages_from(stages),
            cycle_seconds=None if cycle_ms is None else cycle_ms / 1000,
            out=out,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            progress=lambda result: _show(update, result, shots, max_errors),
        )
    if json:
        print_json({"results": [result.to_dict() for result in results]})
    else:
        _print_results(results)
    _finish(results)


def plot(
    files: Annotated[list[Path], Argument(metavar="F.csv...", help="Statistics in sinter's CSV.")],
    out: Annotated[Path, Option(metavar="F.png|svg|pdf", help="The picture.")],
    x: Annotated[str, Option("--x", help="The metadata field on the horizontal axis.")] = "p",
    per_shot: Annotated[bool, Option("--per-shot", help="Not the rate per round.")] = False,
    title: Annotated[str | None, Option(help="Above the plot.")] = None,
    json: o.Json = False,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
) -> None:
    """Plot logical error rates."""
    from qmitten.pipeline import read_stats
    from qmitten.report import plot_error_rates

    stats = read_stats(*files)
    plot_error_rates(stats, out, x=x, per_shot=per_shot, title=title)
    if json:
        totals = {"shots": sum(s.shots for s in stats), "errors": sum(s.errors for s in stats)}
        print_json({"out": str(out), "tasks": len(stats), **totals})
    else:
        print(f"Wrote {out}")


def design(
    source: o.Code = None,
    hx: o.Hx = None,
    hz: o.Hz = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="By default, NAME-design.")] = None,
    p: Rates = None,
    shots: Annotated[
        int | None, Option(parser=o.parse_count, metavar="N", help="At each p.")
    ] = None,
    max_errors: MaxErrors = None,
    rounds: o.Rounds = None,
    stages: o.Stages = "default",
    json: o.Json = False,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
) -> None:
    """From a code to a design folder: distance, circuits, error rates and a plot.

    By default it takes up to 40,000 shots or 50 errors at each of p = 0.002, 0.003 and 0.004.
    """
    from qmitten import pipeline
    from qmitten.pipeline._design import DEFAULT_MAX_ERRORS, DEFAULT_RATES, DEFAULT_SHOTS
    from qmitten.report import report_design

    code = o.code_from(source, hx, hz)
    folder = out or Path(re.sub(r"[^\w-]+", "-", code.name).strip("-")[:80] + "-design")
    count = DEFAULT_SHOTS if shots is None else shots
    errors = DEFAULT_MAX_ERRORS if max_errors is None else max_errors
    with progress_bar("Bounding the distance") as update:
        done = pipeline.design(
            code,
            out=folder,
            p=p or DEFAULT_RATES,
            shots=count,
            max_errors=errors,
            rounds=rounds,
            stages=o.stages_from(stages),
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            progress=lambda step: _show(update, step, count, errors),
        )
        report_design(done)
    if json:
        print_json(done.to_dict())
    else:
        print_table([("code", f"{code.name} [[{code.n},{code.k}]]"), ("distance", done.distance)])
        print()
        _print_results(done.results)
        print(f"\nThe design is in {folder}")
    _finish(done.results)


def _show(
    update: Update, step: "CodeDistance | SimulationResult", shots: int, errors: int | None
) -> None:
    from qmitten.pipeline import SimulationResult

    if not isinstance(step, SimulationResult):
        update(f"Distance: {step}", step.lower or 0, step.upper)
        return
    label = step.name if step.p is None else f"{step.name} at p = {step.p:g}"
    share = max(step.shots / max(shots, 1), step.errors / errors if errors else 0)
    update(f"{label}: {step.errors:,} errors in {step.shots:,} shots", share, 1)


def _print_results(results: Sequence["SimulationResult"]) -> None:
    heading = "name", "p", "rounds", "shots", "errors", "undecided", "rate a shot", "rate a round"
    rows = [
        (
            r.name,
            "-" if r.p is None else f"{r.p:g}",
            r.rounds or "-",
            f"{r.shots:,}",
            f"{r.errors:,}",
            f"{r.undecided:,}",
            r.rate_per_shot,
            r.rate_per_round or "-",
        )
        for r in results
    ]
    print_table([heading, *rows])
    print("Intervals are 95% Clopper-Pearson. Undecided shots count as errors.")
    for result in results:
        if result.realtime:
            _print_load(result, result.realtime)


def _print_load(result: "SimulationResult", load: "RealtimeLoad") -> None:
    def micros(seconds: float | None) -> str:
        return "-" if seconds is None else f"{seconds * 1e6:,.1f} µs"

    where = "" if result.p is None else f" at p = {result.p:g}"
    print(f"\nReal-time load of {result.name}{where}, for a cycle of {micros(load.cycle_seconds)}")
    heading = "stage", "share", "FPGA (model)", "utilisation", "this CPU (measured)", "utilisation"
    rows = [
        (
            f.name,
            f"{f.share:.1e}",
            micros(f.seconds),
            f"{f.utilisation:.1e}",
            micros(c.seconds),
            f"{c.utilisation:.1e}",
        )
        for f, c in zip(load.fpga, load.cpu, strict=True)
    ]
    mean = "mean latency", "", micros(load.fpga_latency), "", micros(load.cpu_latency), ""
    print_table([heading, *rows, mean])


def _finish(results: Sequence["SimulationResult"]) -> None:
    for name in dict.fromkeys(r.name for r in results if r.has_basis_split is False and r.p != 0):
        note(f"{name} has no X/Z split, so it was decoded as a plain model.")
    if not all(result.complete for result in results):
        note("The time limit came before all the shots were taken. The rates are of those taken.")
