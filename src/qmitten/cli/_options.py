"""The options that commands share, and turning them into values."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from qmitten._base.errors import InputError, check_integer, check_real, check_seed

if TYPE_CHECKING:
    from qmitten.circuits import Schedule
    from qmitten.codes import CssCode
    from qmitten.decoding import Stage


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
Rounds = Annotated[
    int | None, Option(metavar="R", help="Syndrome rounds. By default, the distance's upper bound.")
]
ScheduleName = Annotated[
    str | None,
    Option(
        "--schedule",
        metavar="NAME",
        help="blockwise (the default for lifted products) or coloring.",
    ),
]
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


def schedule_from(name: str | None, code: "CssCode") -> "Schedule":
    from qmitten.circuits import blockwise_schedule, coloring_schedule, default_schedule

    makers = {
        None: default_schedule,
        "blockwise": blockwise_schedule,
        "coloring": coloring_schedule,
    }
    if name not in makers:
        raise InputError(f"Unknown schedule {name!r}. Choose blockwise or coloring.")
    return makers[name](code)


def stages_from(text: str) -> "str | tuple[Stage, ...]":
    from qmitten.decoding import PRESETS, read_stages

    if text.lower() in PRESETS:
        return text.lower()
    if not Path(text).suffix:
        raise InputError(f"Unknown decoder {text!r}. Choose {', '.join(PRESETS)}, or a .toml file.")
    return read_stages(text)
