"""The schedule of a design run."""

from collections.abc import Callable
from pathlib import Path

from qmitten.circuits import (
    FoundSchedule,
    Schedule,
    catalog_schedule,
    save_schedule,
    schedule_distance,
    search_schedule,
)
from qmitten.circuits._schedule_files import FILE_NAME, load_with_witnesses
from qmitten.circuits._standard_schedules import standard_schedule
from qmitten.codes import CssCode
from qmitten.distance import FaultSet

# That of the bracket at the end of a search, so that a second run reports much the same.
_BRACKET_EFFORT = 2


def schedule_for_design(
    code: CssCode,
    folder: Path,
    given: Schedule | None,
    seed: int,
    threads: int,
    time_limit: float,
    progress: Callable[[FoundSchedule], None] | None,
) -> FoundSchedule:
    """The one `given`, or else the folder's, the catalog's or that of a search. It is saved."""
    path, found = folder / FILE_NAME, catalog_schedule(code)
    known: list[FaultSet] = []
    if path.exists():
        earlier, known = load_with_witnesses(path)
        given = given or earlier
    elif (folder / "stats.csv").exists():
        # Shots with no schedule file beside them were taken with the standard schedule.
        given = given or standard_schedule(code)
    if given and not (found and found.schedule == given):
        distance = schedule_distance(
            code,
            given,
            known=known,
            effort=_BRACKET_EFFORT,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            progress=progress and (lambda distance: progress(FoundSchedule(given, distance))),
        )
        found = FoundSchedule(given, distance)
    found = found or search_schedule(
        code, effort=1, seed=seed, threads=threads, time_limit=time_limit, progress=progress
    )
    save_schedule(found, path)
    return found
