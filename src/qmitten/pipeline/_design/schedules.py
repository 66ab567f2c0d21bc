"""The schedules of a design run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qmitten import _native
from qmitten.circuits import (
    FoundSchedule,
    Schedule,
    catalog_schedule,
    save_schedule,
    schedule_distance,
    search_schedule,
)
from qmitten.circuits._schedule_files import FILE_NAME, load_with_witnesses
from qmitten.codes import CssCode
from qmitten.distance import FaultSet

# That of the bracket at the end of a search, so that a second run reports much the same.
_BRACKET_EFFORT = 2


def schedule_for_design(
    code: CssCode,
    folder: Path,
    given: Schedule | None,
    variant: int,
    options: dict[str, Any],
    report: Callable[[str], None],
) -> FoundSchedule:
    """The one `given`, or else the folder's, the catalog's or that of a search. It is saved.

    Each later `variant` is a longer search, from another seed.
    """

    def show(found: FoundSchedule) -> None:
        report(f"Circuit distance: {found.distance}")

    path, found = folder / FILE_NAME, None if variant else catalog_schedule(code)
    known: list[FaultSet] = []
    if path.exists():
        earlier, known = load_with_witnesses(path)
        given = given or earlier
    if variant:
        seed = _native.derive_seed(options["seed"], variant)
        options = options | {"seed": seed, "effort": options["effort"] * (1 + variant)}
    if given and not (found and found.schedule == given):
        distance = schedule_distance(
            code,
            given,
            known=known,
            progress=lambda distance: show(FoundSchedule(given, distance)),
            **options | {"effort": options["effort"] * _BRACKET_EFFORT},
        )
        found = FoundSchedule(given, distance)
    found = found or search_schedule(code, progress=show, **options)
    save_schedule(found, path)
    return found
