"""The design run: every step for one code, into one folder."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from qmitten import __version__
from qmitten._base.cluster import Scheduler, open_executor
from qmitten._base.documents import check_format_version, read_document
from qmitten._base.errors import InputError, check_integer, check_seed
from qmitten._base.files import PathLike, make_folder, write_json, write_text
from qmitten._base.parallel import deadline_after, thread_count
from qmitten.circuits import (
    FoundSchedule,
    Noise,
    Schedule,
    ScheduleDistance,
    memory_circuit,
    pipelined_schedule,
)
from qmitten.circuits._memory import check_error_rate, check_rounds
from qmitten.codes import CssCode, load_code, save_code
from qmitten.codes._css_code import describe_code, fingerprint
from qmitten.decoding import Stage
from qmitten.decoding._presets import check_stages
from qmitten.decoding._stage_files import describe_stages
from qmitten.distance import CodeDistance, catalog_distance, code_distance
from qmitten.pipeline._design_schedule import schedule_for_design
from qmitten.pipeline._instruction_sets import (
    InstructionSet,
    LogicBuilder,
    check_instruction_sets,
    injection_for,
)
from qmitten.pipeline._points import check_has_logical_qubits
from qmitten.pipeline._results import SimulationResult
from qmitten.pipeline._simulate import simulate
from qmitten.surgery import Extractor, Gadget, MagicInjection

FORMAT_VERSION = 1
DEFAULT_RATES = (0.001, 0.002, 0.003, 0.004)


@dataclass(frozen=True)
class Design:
    """A finished design run. `qmitten.report.report_design` draws it."""

    folder: Path
    code: CssCode
    distance: CodeDistance
    schedule: Schedule
    results: tuple[SimulationResult, ...]
    settings: dict[str, Any]
    circuit_distance: ScheduleDistance | None = None
    gadgets: dict[str, Gadget] = field(default_factory=dict)
    instruction_sets: dict[str, InstructionSet] = field(default_factory=dict)
    extractor: Extractor | None = None
    injection: MagicInjection | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `design.json` holds."""
        return {
            "format_version": FORMAT_VERSION,
            **describe_code(self.code),
            "fingerprint": fingerprint(self.code),
            "distance": self.distance.to_dict(),
            "schedule": {"depth": self.schedule.depth, "pipelined": self.schedule.is_pipelined},
            "circuit_distance": self.circuit_distance and self.circuit_distance.to_dict(),
            "gadgets": {
                name: {"path": f"gadgets/{name.lower()}", **gadget.to_dict()}
                for name, gadget in self.gadgets.items()
            },
            "instruction_sets": {name: s.to_dict() for name, s in self.instruction_sets.items()},
            "extractor": self.extractor and {"path": "extractor", **self.extractor.to_dict()},
            "magic": self.injection and {"path": "magic", **self.injection.to_dict()},
            "results": [result.to_dict() for result in self.results],
            "settings": self.settings,
            "versions": {"qmitten": __version__, "stim": metadata.version("stim")},
        }


def design(
    code: CssCode | PathLike,
    *,
    out: PathLike,
    p: float | Iterable[float] = DEFAULT_RATES,
    shots: int | None = None,
    max_errors: int | None = None,
    rounds: int | None = None,
    schedule: Schedule | None = None,
    pipelined: bool = False,
    noise: Noise | None = None,
    stages: str | Sequence[Stage] | None = None,
    instruction_sets: str | Iterable[str] = "basic",
    magic_distance: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    scheduler: Scheduler = None,
    time_limit: float | None = None,
    progress: Callable[[CodeDistance | SimulationResult], None] | None = None,
    schedule_progress: Callable[[FoundSchedule], None] | None = None,
    gadget_progress: Callable[[str], None] | None = None,
) -> Design:
    """Bound a code's distance, find its schedule and gadgets, and simulate it as a memory.

    `out` receives `design.json`, `code/`, `schedule.json`, `gadgets/`, `circuits/` and `stats.csv`.
    Run again on the same folder, it keeps the schedule and the gadgets, and the simulation resumes.
    A catalog code gets its recorded distance and schedule. The other arguments are as for
    `simulate`, except that with no `shots` the run is a first look: up to 50,000 shots or 15 errors
    at each `p`, with the `fast` decoder.

    Args:
        instruction_sets: Any of "basic", "high-throughput" and "fixed-gadget". The second also
            writes `magic/`, if the code has a canonical basis, and the third `extractor/`.
        magic_distance: Of the surface codes that hold the magic states. By default, 5.
    """
    deadline = deadline_after(time_limit)
    code = code if isinstance(code, CssCode) else load_code(code)
    check_has_logical_qubits(code)
    # The noisiest points finish first, and hand their unused time on to the others.
    rates = sorted(set(map(check_error_rate, p if isinstance(p, Iterable) else [p])), reverse=True)
    if not rates:
        raise InputError("A design needs at least one physical error rate.")
    shots, max_errors, stages = effort_for(shots, max_errors, stages)
    stages, threads = check_stages(stages), thread_count(threads)
    settings: dict[str, Any] = {
        "p": rates[::-1],
        "shots": check_integer("The number of shots", shots, 0, 10**15),
        "max_errors": None if max_errors is None else check_integer("max_errors", max_errors, 1),
        "rounds": None if rounds is None else check_rounds(rounds),
        "stages": stages if isinstance(stages, str) else describe_stages(stages),
        "seed": check_seed(seed),
    }
    settings["instruction_sets"] = wanted = check_instruction_sets(code, instruction_sets)
    injection = injection_for(code, wanted, magic_distance)
    noise = noise or Noise()
    settings |= noise.to_dict()
    noise.at(rates[0])
    folder = Path(out)
    _check_is_free_for(code, folder)
    with open_executor(scheduler, threads):
        pass  # A wrong address is reported now, and not after the first steps.

    def time_left() -> float:
        return max(0, deadline - time.monotonic())

    save_code(code, folder / "code")
    distance = catalog_distance(code) or code_distance(
        code, effort=1, seed=seed, threads=threads, time_limit=time_left() / 4, progress=progress
    )
    settings["rounds"] = rounds = rounds or distance.upper or 1
    found = schedule_for_design(
        code, folder, schedule, seed, threads, time_left() / 3, schedule_progress
    )
    schedule = pipelined_schedule(code, found.schedule) if pipelined else found.schedule
    builder = LogicBuilder(code, folder, seed, threads, time_left() / 3, gadget_progress)
    logic = builder.build(wanted, injection)
    for rate in rates:
        for basis in "XZ":
            circuit = memory_circuit(
                code, basis=basis, rounds=rounds, p=rate, schedule=schedule, noise=noise
            )
            write_text(folder / "circuits" / f"memory-{basis.lower()}-p{rate}.stim", f"{circuit}\n")

    results = simulate(
        code,
        p=rates,
        shots=shots,
        max_errors=max_errors,
        rounds=rounds,
        schedule=schedule,
        noise=noise,
        stages=stages,
        out=folder / "stats.csv",
        seed=seed,
        threads=threads,
        scheduler=scheduler,
        time_limit=time_left(),
        progress=progress,
    )
    finished = Design(
        folder,
        code,
        distance,
        schedule,
        tuple(results[::-1]),
        settings,
        found.distance,
        logic.gadgets,
        logic.sets,
        logic.extractor,
        injection,
    )
    write_json(folder / "design.json", finished.to_dict())
    return finished


def effort_for(
    shots: int | None, max_errors: int | None, stages: str | Sequence[Stage] | None
) -> tuple[int, int | None, str | Sequence[Stage]]:
    """Fill in the defaults, which without a number of shots are those of a first look."""
    if shots is not None:
        return shots, max_errors, "default" if stages is None else stages
    return 50_000, 15 if max_errors is None else max_errors, "fast" if stages is None else stages


def _check_is_free_for(code: CssCode, folder: Path) -> None:
    make_folder(folder)
    if (folder / "design.json").exists():
        version = read_document(folder / "design.json").get("format_version")
        if not isinstance(version, int):
            raise InputError(f"{folder / 'design.json'} is not qmitten's. Choose another folder.")
        check_format_version(version, FORMAT_VERSION)
    if (folder / "code" / "code.json").exists():
        earlier = load_code(folder / "code")
        if fingerprint(earlier) != fingerprint(code):
            raise InputError(
                f"{folder} holds the design of another code, {earlier.name}. Choose another folder."
            )
