"""The options that commands share, and turning them into values."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from qmitten._base.errors import InputError, check_integer, check_real, check_seed

if TYPE_CHECKING:
    from qmitten.circuits import Schedule
    from qmitten.codes import CssCode
    from qmitten.decoding import Stage


def parse_count(text: str | int) -> int:
    """A whole number, which may be written as 1e6 or 1_000_000."""
    try:
        return int(text)
    except ValueError:
        if not float(text).is_integer():
            raise
        return int(float(text))


def _checked_threads(value: int | None) -> int | None:
    return None if value is None else check_integer("--threads", value, 1)


def _checked_time_limit(value: float | None) -> float | None:
    return None if value is None else check_real("--time-limit", value, 0)


Code = Annotated[
    str | None,
    Argument(metavar="CODE", help="A catalog name, a .toml or .json file, or a code folder."),
]
Hx = Annotated[Path | None, Option("--hx", help="The X checks, in place of CODE.")]
Hz = Annotated[Path | None, Option("--hz", help="The Z checks, in place of CODE.")]
Json = Annotated[bool, Option("--json", help="Print one JSON value and nothing else.")]
Seed = Annotated[int, Option(callback=check_seed, help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option(callback=_checked_threads, help="By default, all cores.")]
TimeLimit = Annotated[
    float | None,
    Option(callback=_checked_time_limit, metavar="SECONDS", help="Stop then, with what is found."),
]
Rounds = Annotated[int | None, Option(help="Of syndrome extraction. By default, the distance.")]
ScheduleName = Annotated[
    str | None,
    Option("--schedule", help="blockwise (the default for lifted products) or coloring."),
]
Stages = Annotated[
    str,
    Option(
        "--stages", "--preset", help="The decoder: fast, default, accurate, or a file of stages."
    ),
]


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
