"""The options that commands share, and turning them into values."""

import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from qmitten._base.errors import InputError, check_integer, check_real, check_seed
from qmitten.cli._output import note

if TYPE_CHECKING:
    from qmitten.circuits import Schedule
    from qmitten.codes import CssCode
    from qmitten.decoding import Stage
    from qmitten.surgery import Gadget, MagicInjection


def parse_count(text: str | int) -> int:
    """A whole number, which may be written as 1e6 or 1_000_000."""
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise BadParameter(f"{text!r} is not a whole number. Write it like 20000 or 2e4.")


def _checked_threads(value: int | None) -> int | None:
    return None if value is None else check_integer("--threads", value, 1)


def _checked_time_limit(value: float | None) -> float | None:
    return None if value is None else check_real("--time-limit", value, 0)


def _quietened(scheduler: str | None) -> str | None:
    """Dask logs a traceback for each fault, even those that it mends or that get a message."""
    if scheduler is not None:
        for name in "distributed", "distributed.client", "distributed.batched", "tornado":
            logging.getLogger(name).disabled = True
    return scheduler


Code = Annotated[
    str | None,
    Argument(metavar="CODE", help="A catalog name, a .toml or .json file, or a code folder."),
]
Hx = Annotated[Path | None, Option("--hx", metavar="FILE", help="The X checks, in place of CODE.")]
Hz = Annotated[Path | None, Option("--hz", metavar="FILE", help="The Z checks, in place of CODE.")]
Json = Annotated[bool, Option("--json", help="Print one JSON value and nothing else.")]
Seed = Annotated[
    int, Option(callback=check_seed, metavar="N", help="The same seed gives the same result.")
]
Threads = Annotated[
    int | None,
    Option(callback=_checked_threads, metavar="N", help="By default, one for each core."),
]
TimeLimit = Annotated[
    float | None,
    Option(callback=_checked_time_limit, metavar="SECONDS", help="Stop then, with what is found."),
]
Scheduler = Annotated[
    str | None,
    Option(
        callback=_quietened,
        metavar="ADDRESS",
        help="Run on a Dask cluster: tcp://HOST:PORT, or a scheduler file.",
    ),
]
Rounds = Annotated[
    int | None, Option(metavar="R", help="Syndrome rounds. By default, the distance's upper bound.")
]
ScheduleName = Annotated[
    str | None,
    Option(
        "--schedule",
        metavar="FILE|NAME",
        help="A schedule file, or catalog, blockwise or coloring. By default, the first that fits.",
    ),
]
GadgetFolder = Annotated[
    Path | None,
    Option(
        "--gadget", metavar="DIR", help="This gadget's or injection's folder, in place of a memory."
    ),
]
KeptDistance = Annotated[
    int | None, Option(metavar="D", help="To keep. By default, the code's upper bound.")
]
MaxErrors = Annotated[
    int | None,
    Option(parser=parse_count, metavar="E", help="Stop each result early, at so many errors."),
]
MinDistance = Annotated[int | None, Option(metavar="D", help="To be proved.")]
MinK = Annotated[int | None, Option(metavar="K", help="Logical qubits.")]
MaxQubits = Annotated[int | None, Option(metavar="N", help="Data qubits.")]
Effort = Annotated[float | None, Option(metavar="E", help="The work to spend. The default is 1.")]
_AODS = Option(metavar="2|4|slm", help="The crossed AOD pairs, or a fast SLM.")
_SPACING = Option(metavar="UM", help="Between data atoms, in µm.")
_ACCELERATION = Option(metavar="A", help="Of a moving atom, in m/s².")
_GATE_DISTANCE = Option(metavar="UM", help="The most for a gate, in µm.")
_GRID = Option(metavar="N", help="The cells along a side of the chip.")
_MARGIN = Option(metavar="M", help="The free cells between two routes.")
Aods = Annotated[str, _AODS]
AodsOrNone = Annotated[str | None, _AODS]
Spacing = Annotated[float, _SPACING]
SpacingOrNone = Annotated[float | None, _SPACING]
Acceleration = Annotated[float, _ACCELERATION]
AccelerationOrNone = Annotated[float | None, _ACCELERATION]
GateDistance = Annotated[float, _GATE_DISTANCE]
GateDistanceOrNone = Annotated[float | None, _GATE_DISTANCE]
Grid = Annotated[int, _GRID]
GridOrNone = Annotated[int | None, _GRID]
Margin = Annotated[int, _MARGIN]
MarginOrNone = Annotated[int | None, _MARGIN]
Pipelined = Annotated[
    bool, Option("--pipelined", help="Overlap the X and Z halves, for a smaller depth.")
]
_IDLE = Option(metavar="Q", help="On waiting qubits in each step, such as 1e-4 or 0.1p.")
_MEASUREMENT = Option(metavar="Q", help="A further flip of each outcome, such as 0.002 or 2p.")
IdleNoise = Annotated[str, _IDLE]
IdleNoiseOrNone = Annotated[str | None, _IDLE]
MeasurementNoise = Annotated[str, _MEASUREMENT]
MeasurementNoiseOrNone = Annotated[str | None, _MEASUREMENT]
SCHEDULE_NAMES = "catalog", "blockwise", "coloring", "colouring"
_STAGES = Option(
    "--stages",
    "--preset",
    metavar="NAME",
    help="The decoder: fast, default, accurate, or a file of stages.",
)
Stages = Annotated[str, _STAGES]
StagesOrNone = Annotated[str | None, _STAGES]


def file_or_stream(path: Path | None) -> Path | None:
    """None, for the standard stream, if the path is `-`."""
    return None if str(path) == "-" else path


def check_not_replaced(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse to write over a file that the command reads."""
    for output, source in product(filter(None, outputs), filter(None, inputs)):
        with suppress(OSError):
            if output.is_file() and output.samefile(source):
                raise InputError(f"Writing {output} would replace an input. Choose another file.")


def code_from(source: str | None, hx: Path | None, hz: Path | None) -> "CssCode":
    from qmitten.codes import load_code, load_matrices

    if source is not None and hx is None and hz is None:
        return load_code(source)
    if source is None and hx is not None and hz is not None:
        return load_matrices(hx, hz)
    raise InputError("Give either a CODE, such as mitten-150, or both --hx FILE and --hz FILE.")


def schedule_from(text: str | None, code: "CssCode", pipelined: bool = False) -> "Schedule":
    from qmitten import circuits

    name = text and text.lower()
    if text is None:
        schedule = circuits.default_schedule(code)
    elif name == "catalog":
        if not (recorded := circuits.catalog_schedule(code)):
            raise InputError(f"{code.name} is not in the catalog. Search with: qmitten schedule")
        schedule = recorded.schedule
    elif name in SCHEDULE_NAMES:
        make = circuits.blockwise_schedule if name == "blockwise" else circuits.coloring_schedule
        schedule = make(code)
    elif text and (Path(text).suffix or os.path.lexists(text)):
        schedule = circuits.load_schedule(text)
    else:
        raise InputError(
            f"Unknown schedule {text!r}. Choose catalog, blockwise or coloring, or name a file."
        )
    return circuits.pipelined_schedule(code, schedule) if pipelined else schedule


def gadget_files(folder: Path | None) -> list[Path]:
    names = "", "gadget.json", "stabilizers.txt", "schedule.json", "magic.json"
    return [folder / name for name in names] if folder else []


def gadget_from(folder: Path, source: str | None, hx: Path | None, hz: Path | None) -> "Gadget":
    """A gadget folder holds its code, so naming one is optional."""
    from qmitten.surgery import load_gadget
    from qmitten.surgery._documents import check_is_for

    if folder.is_dir() and not (folder / "gadget.json").exists():
        if (folder / "extractor.json").exists():
            raise InputError(
                f"{folder} holds an extractor. First choose a product, with: qmitten gadget "
                f"--extractor {folder} --measure X0*Z1 --out DIR"
            )
        if holds_injection(folder):
            raise InputError(
                f"{folder} holds a magic-state injection, and a gadget is needed here."
            )
    gadget = load_gadget(folder)
    if source is not None or hx or hz:
        check_is_for("gadget", gadget.code, code_from(source, hx, hz))
    return gadget


def holds_injection(folder: Path) -> bool:
    is_alone = (folder / "magic.json").is_file() and not (folder / "gadget.json").exists()
    return is_alone or folder.name == "magic.json"


def injection_from(
    folder: Path, source: str | None, hx: Path | None, hz: Path | None
) -> "MagicInjection":
    from qmitten.surgery import load_injection
    from qmitten.surgery._documents import check_is_for

    injection = load_injection(folder)
    if source is not None or hx or hz:
        check_is_for("injection", injection.code, code_from(source, hx, hz))
    return injection


def gadget_schedule_from(text: str | None, gadget: "Gadget", folder: Path) -> "Schedule | None":
    """The one named, or else the folder's. None calls for a search."""
    from qmitten.circuits import load_schedule
    from qmitten.circuits._schedule import check_schedule
    from qmitten.surgery import gadget_schedule

    if text is None:
        if not (saved := folder / "schedule.json").exists():
            return None
        schedule = load_schedule(saved)
        try:
            check_schedule(schedule, gadget._merge.checks)
        except InputError:
            note(f"{saved} is not for this gadget, so a schedule is searched for.")
            return None
        return schedule
    if text.lower() in ("coloring", "colouring"):
        return gadget_schedule(gadget, effort=0)
    if text.lower() in SCHEDULE_NAMES:
        raise InputError(f"A merged code has no {text} schedule. Choose coloring, or name a file.")
    return load_schedule(text)


def stages_from(text: str) -> "str | tuple[Stage, ...]":
    from qmitten.decoding import PRESETS, read_stages

    if text.lower() in PRESETS:
        return text.lower()
    if not Path(text).suffix:
        raise InputError(f"Unknown decoder {text!r}. Choose {', '.join(PRESETS)}, or a .toml file.")
    return read_stages(text)
