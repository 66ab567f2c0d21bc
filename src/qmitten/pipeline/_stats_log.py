"""The statistics file that a run appends to, and resumes from."""

import fcntl
import os
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import sinter

from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, decode_text, file_errors, make_folder
from qmitten.decoding import StageUse
from qmitten.pipeline._results import Tally
from qmitten.pipeline._stats_files import COLUMNS, parse_stats

_MICRO = 1e6


class StatsLog:
    """A CSV file that a run appends to, and that a later run resumes from."""

    def __init__(self, path: PathLike) -> None:
        self._path = Path(path)
        self._marks: dict[str, set[str]] = {}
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

    def may_have(self, metadata: dict[str, Any]) -> bool:
        """False if the file surely has no shots of this experiment."""
        ours = _marks(metadata)
        return any(not ours or marks & ours for marks in self._marks.values())

    def earlier(self, strong_id: str) -> Tally:
        """What the file holds for one task."""
        return self._earlier.get(strong_id, Tally())

    def other_shots(self, tasks: Mapping[str, dict[str, Any]]) -> int:
        """Those of other tasks with the error model of one of these, or with its code and p.

        `tasks` gives the metadata for each strong id.
        """
        ours = {mark for metadata in tasks.values() for mark in _marks(metadata)}
        others = (key for key, marks in self._marks.items() if key not in tasks and marks & ours)
        return sum(self._earlier[key].shots for key in others)

    def append(self, strong_id: str, decoder: str, metadata: dict[str, Any], tally: Tally) -> None:
        counts = Counter(undecided=tally.undecided, timelike=tally.timelike)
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
            rest = text.encode()
            while rest:  # A disk that is nearly full takes only a part, and refuses the next.
                rest = rest[self._file.write(rest) :]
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
        first = data.partition(b"\n")[0].decode("latin-1").removeprefix("\xef\xbb\xbf")
        if [name.strip() for name in first.split(",")] != COLUMNS:
            raise InputError(
                f"{self._path} exists, and is not a CSV file as sinter writes them. "
                "Choose another file; this one is left as it is."
            )
        rows = parse_stats(decode_text(data), self._path)
        end = data.rfind(b"\n") + 1
        if end < len(data):
            if end and len(parse_stats(decode_text(data[:end]), self._path)) == len(rows):
                self._file.truncate(end)
            else:
                self._write("\n")
        totals: dict[str, Tally] = {}
        for row in rows:
            totals[row.strong_id] = totals.get(row.strong_id, Tally()) + _tally(row)
            self._marks[row.strong_id] = _marks(row.json_metadata)
        return totals


def _marks(metadata: Any) -> set[str]:
    fields = metadata if isinstance(metadata, dict) else {}
    kinds = ("model",), ("checks", "p")
    present = (kind for kind in kinds if fields.keys() >= set(kind))
    return {repr([fields.get(key) for key in (*kind, "measure")]) for kind in present}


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
    return Tally(row.shots, row.errors, counts["undecided"], row.seconds, uses, counts["timelike"])
