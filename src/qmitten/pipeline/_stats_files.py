"""Reading statistics in sinter's CSV format."""

import csv
import io
import json
import re
from collections import Counter
from pathlib import Path

import sinter

from qmitten._base.errors import InputError, first_line
from qmitten._base.files import PathLike, read_text

COLUMNS = [name.strip() for name in sinter.CSV_HEADER.split(",")]


def read_stats(*paths: PathLike) -> list[sinter.TaskStats]:
    """Read sinter's CSV files, adding up the rows that have the same `strong_id`.

    Unlike sinter's own reader, this takes the files as spreadsheets save them, and passes over a
    last line that a crash cut short. Runs of qmitten with one seed take the same shots, so where
    two files hold the same task of qmitten's, only the longer run counts.
    """
    totals: dict[str, sinter.TaskStats] = {}
    for path in {Path(path).absolute(): path for path in paths}.values():
        runs: dict[str, sinter.TaskStats] = {}
        for row in parse_stats(read_text(path), path):
            runs[row.strong_id] = _sum(runs.get(row.strong_id), row, path)
        for strong_id, run in runs.items():
            earlier = totals.get(strong_id)
            totals[strong_id] = _sum(earlier, run, path)
            if earlier and isinstance(run.json_metadata, dict) and "qmitten" in run.json_metadata:
                totals[strong_id] = max(earlier, run, key=lambda stats: stats.shots)
    return list(totals.values())


def _sum(
    earlier: sinter.TaskStats | None, row: sinter.TaskStats, path: PathLike
) -> sinter.TaskStats:
    if earlier is None:
        return row
    if (earlier.decoder, earlier.json_metadata) != (row.decoder, row.json_metadata):
        raise InputError(f"{path} gives the strong_id {row.strong_id} to unlike rows.")
    return earlier + row


def parse_stats(text: str, path: PathLike) -> list[sinter.TaskStats]:
    lines = text.split("\n")
    header = next((i for i, line in enumerate(lines) if "strong_id" in line.lower()), None)
    if header is None:
        raise InputError(f"{path} lacks the header of sinter's CSV: {','.join(COLUMNS)}.")
    delimiter = max(",;\t|", key=lines[header].count)
    rows, names = [], []
    for number, line in enumerate(lines[header:], start=header + 1):
        # Only a last line with no line end can have been cut short.
        unfinished = number == len(lines)
        try:
            reader = csv.reader(
                io.StringIO(line.rstrip()),
                delimiter=delimiter,
                skipinitialspace=True,
                strict=unfinished,
            )
            cells = [cell.strip() for cell in next(reader, [])]
            if "strong_id" in map(str.lower, cells):  # Files that were joined repeat the header.
                names = [cell.lower() for cell in cells]
            elif any(cells) and not (unfinished and _is_cut_short(names, cells)):
                rows.append(_row(dict(zip(names, cells, strict=False))))
        except (ValueError, TypeError, OverflowError, csv.Error, KeyError) as error:
            if not unfinished:
                cause = f"no {error} column" if isinstance(error, KeyError) else first_line(error)
                raise InputError(f"{path}, line {number}, is not sinter's CSV: {cause}") from None
    return rows


def _is_cut_short(names: list[str], cells: list[str]) -> bool:
    """Whether a line that parses is nevertheless missing its last cell."""
    if len(cells) < len(names):
        return True
    ours = any('"qmitten"' in cell for cell in cells)
    return ours and names[-1] == "custom_counts" and not cells[-1]


def _row(cells: dict[str, str]) -> sinter.TaskStats:
    shots, errors, discards = (_count(cells[name]) for name in ("shots", "errors", "discards"))
    if errors + discards > shots:
        raise ValueError("there are more errors and discards than shots")
    counts = json.loads(cells.get("custom_counts") or "{}")
    if not isinstance(counts, dict) or not all(isinstance(n, int) for n in counts.values()):
        raise ValueError("custom_counts must map names to whole numbers")
    seconds = float(_without_grouping(cells["seconds"]).replace(",", "."))
    if not seconds >= 0:
        raise ValueError("seconds must be at least 0")
    return sinter.TaskStats(
        strong_id=cells["strong_id"],
        decoder=cells["decoder"],
        json_metadata=json.loads(cells["json_metadata"] or "null"),
        shots=shots,
        errors=errors,
        discards=discards,
        seconds=seconds,
        custom_counts=Counter(counts),
    )


def _without_grouping(number: str) -> str:
    """Drop the marks between thousands, where a decimal mark after them shows what they are."""
    plain = re.sub(r"[\s'’_]", "", number)
    return re.sub(r"[.,](?=.*[.,])", "", plain)


def _count(cell: str) -> int:
    plain = re.sub(r"[\s'’_]", "", cell)
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+|\d+", plain):
        return int(re.sub("[.,]", "", plain))
    value = float(plain.replace(",", "."))
    if value < 0 or value != int(value):
        raise ValueError(f"{cell!r} is not a count")
    return int(value)
