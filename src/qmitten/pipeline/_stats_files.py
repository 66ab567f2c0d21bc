"""Statistics in sinter's CSV format."""

import csv
import fcntl
import io
import json
import os
import re
from collections import Counter
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import sinter

from qmitten._base.errors import InputError, first_line
from qmitten._base.files import PathLike, decode_text, file_errors, make_folder, read_text
from qmitten.decoding import StageUse
from qmitten.pipeline._results import Tally

_COLUMNS = [name.strip() for name in sinter.CSV_HEADER.split(",")]
_MICRO = 1e6


def read_stats(*paths: PathLike) -> list[sinter.TaskStats]:
    """Read sinter's CSV files, adding up the rows that have the same `strong_id`.

    Unlike sinter's own reader, this takes the files as spreadsheets save them, and passes over a
    last line that a crash cut short.
    """
    totals: dict[str, sinter.TaskStats] = {}
    for path in paths:
        for row in _parse(read_text(path), path):
            earlier = totals.get(row.strong_id)
            if earlier and (earlier.decoder, earlier.json_metadata) != (
                row.decoder,
                row.json_metadata,
            ):
                raise InputError(f"{path} gives the strong_id {row.strong_id} to unlike rows.")
            totals[row.strong_id] = earlier + row if earlier else row
    return list(totals.values())


class StatsLog:
    """A CSV file that a run appends to, and that a later run resumes from."""

    def __init__(self, path: PathLike) -> None:

        self._path = Path(path)
        make_folder(self._path.parent)
        with file_errors("write", path):
            if self._path.exists() and not self._path.is_file():
                raise InputError(
                    f"{path} is not a regular file, so a run could not resume from it."
                )
            self._file = self._path.open("a+b", buffering=0)
        try:
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"Another run is writing {path}. Choose another file.") from None
            except OSError:
                pass  # Some network file systems have no locks.
            self._earlier = self._recover()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._file.close()

    def earlier(self, strong_id: str) -> Tally:
        """What the file holds for one task."""
        return self._earlier.get(strong_id, Tally())

    def append(self, strong_id: str, decoder: str, metadata: dict[str, Any], tally: Tally) -> None:
        counts = Counter(undecided=tally.undecided)
        for use in tally.stages:
            counts[f"{use.name}:reached"] = use.reached
            counts[f"{use.name}:accepted"] = use.accepted
            counts[f"{use.name}:us"] = round(use.seconds * _MICRO)
            counts[f"{use.name}:latency_us"] = round(use.latency_seconds * _MICRO)
        row = sinter.TaskStats(
            strong_id=strong_id,
            decoder=decoder,
            json_metadata=metadata,
            shots=tally.shots,
            errors=tally.errors,
            seconds=tally.seconds,
            custom_counts=+counts,
        )
        self._write(row.to_csv_line() + "\n")
        self._earlier[strong_id] = self.earlier(strong_id) + tally

    def _write(self, text: str) -> None:
        with file_errors("write", self._path):
            self._file.write(text.encode())
            os.fsync(self._file.fileno())

    def _recover(self) -> dict[str, Tally]:
        """Read the file, and leave it ending on a whole line."""
        self._file.seek(0)
        data = self._file.read()
        header = (sinter.CSV_HEADER + "\n").encode()
        if header.startswith(data) or not data.strip():
            self._file.truncate(0)
            self._write(header.decode())
            return {}
        if [
            name.strip() for name in data.partition(b"\n")[0].decode("latin-1").split(",")
        ] != _COLUMNS:
            raise InputError(
                f"{self._path} exists, and is not a CSV file as sinter writes them. "
                "Choose another file; this one is left as it is."
            )
        rows = _parse(decode_text(data), self._path)
        end = data.rfind(b"\n") + 1
        if end < len(data):
            if end and len(_parse(decode_text(data[:end]), self._path)) == len(rows):
                self._file.truncate(end)
            else:
                self._write("\n")
        totals: dict[str, Tally] = {}
        for row in rows:
            totals[row.strong_id] = totals.get(row.strong_id, Tally()) + _tally(row)
        return totals


def _tally(row: sinter.TaskStats) -> Tally:
    counts = row.custom_counts
    found = (re.fullmatch(r"((\d+):\w+):reached", key) for key in counts)
    uses = tuple(
        StageUse(
            name,
            counts[f"{name}:reached"],
            counts[f"{name}:accepted"],
            counts[f"{name}:us"] / _MICRO,
            counts[f"{name}:latency_us"] / _MICRO,
        )
        for _, name in sorted((int(match[2]), match[1]) for match in found if match)
    )
    return Tally(row.shots, row.errors, counts["undecided"], row.seconds, uses)


def _parse(text: str, path: PathLike) -> list[sinter.TaskStats]:
    lines = text.split("\n")
    header = next((i for i, line in enumerate(lines) if "strong_id" in line.lower()), None)
    if header is None:
        raise InputError(f"{path} lacks the header of sinter's CSV: {','.join(_COLUMNS)}.")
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
