"""The design folder, in which one attempt is on top and the others are put aside."""

import math
import shutil
from pathlib import Path
from typing import Annotated, Any

import pydantic

from qmitten._base.documents import (
    Fields,
    check_format_version,
    read_document,
    read_versioned,
    validate,
)
from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, file_errors, make_folder, write_json
from qmitten.codes import CssCode, load_code
from qmitten.codes._css_code import fingerprint
from qmitten.pipeline._design.files import FILE_NAME, FORMAT_VERSION

REPORT = "report.html"
BASE_SCHEDULE = "base-schedule.json"
_PROGRESS = "progress.json"
# What depends on the code alone, and what depends on its schedule too.
_ITEMS = {
    "code": ("code", "gadgets", "extractor", "magic", "chip"),
    "schedule": (BASE_SCHEDULE, "schedule.json", "atoms", "circuits"),
}


class _Record(Fields):
    settings: dict[str, Any] | None
    cut_at: float | None


class _Progress(Fields):
    on_top: dict[str, Annotated[str, pydantic.Field(pattern=r"^[0-9a-f-]+$")]]
    finished: dict[str, _Record]


class DesignFolder:
    """Each move is a rename, and is made again after a crash, so no attempt's work is lost."""

    def __init__(self, path: PathLike, given: CssCode | None) -> None:
        self.path = make_folder(path)
        self._on_top: dict[str, str] = {}
        self._finished: dict[str, _Record] = {}
        self._check_is_ours()
        if (self.path / _PROGRESS).exists():
            with read_versioned(self.path / _PROGRESS, "progress", FORMAT_VERSION) as document:
                read = validate(_Progress, document)
            self._on_top, self._finished = read.on_top, read.finished
            self._bring_up()
        if (self.path / "code" / "code.json").exists():
            earlier = load_code(self.path / "code")
            if given is not None and fingerprint(earlier) != fingerprint(given):
                raise InputError(
                    f"{self.path} holds the design of another code, {earlier.name}. Choose another "
                    "folder."
                )

    def switch(self, code: CssCode | None, variant: int = 0) -> None:
        """Put this code and its schedule of that number on top."""
        keys = {} if code is None else _keys(code, variant)
        for kind, key in self._on_top.items():
            if keys.get(kind) != key:
                self._move(kind, self.path, self.path / "attempts" / key)
        self._on_top = keys
        self._save()
        self._bring_up()

    def seconds_given(self, step: str, kind: str, settings: dict[str, Any]) -> float | None:
        """The time limit that cut the step short, or infinity. None for other settings."""
        record = self._finished.get(f"{self._on_top[kind]}/{step}")
        if record is None or record.settings != settings:
            return None
        return math.inf if record.cut_at is None else record.cut_at

    def note(
        self, step: str, kind: str, settings: dict[str, Any] | None, seconds: float = math.inf
    ) -> None:
        """With no settings, the step is under way."""
        record = _Record(settings=settings, cut_at=None if seconds == math.inf else seconds)
        self._finished[f"{self._on_top[kind]}/{step}"] = record
        self._save()

    def _check_is_ours(self) -> None:
        for name in FILE_NAME, _PROGRESS:
            if (self.path / name).exists():
                version = read_document(self.path / name).get("format_version")
                if not isinstance(version, int):
                    raise InputError(f"{self.path / name} is not qmitten's. Choose another folder.")
                check_format_version(version, FORMAT_VERSION)
                return
        for name in REPORT, *_ITEMS["code"], *_ITEMS["schedule"]:
            if (self.path / name).exists():
                raise InputError(
                    f"{self.path} already has {name}, and is no design folder. Choose another."
                )

    def _bring_up(self) -> None:
        for kind, key in self._on_top.items():
            self._move(kind, self.path / "attempts" / key, self.path)
            for emptied in self.path / "attempts" / key, self.path / "attempts":
                if emptied.is_dir() and not any(emptied.iterdir()):
                    emptied.rmdir()

    def _move(self, kind: str, source: Path, target: Path) -> None:
        for name in _ITEMS.get(kind, ()):
            if (source / name).exists() and not (target / name).exists():
                with file_errors("move", source / name):
                    shutil.move(source / name, make_folder(target) / name)

    def _save(self) -> None:
        fields = _Progress(on_top=self._on_top, finished=self._finished).model_dump()
        write_json(self.path / _PROGRESS, {"format_version": FORMAT_VERSION, **fields}, levels=2)


def _keys(code: CssCode, variant: int) -> dict[str, str]:
    """The logical basis counts too, since gadgets depend on it."""
    key = f"{code.n}-{fingerprint(code, with_logicals=True)[:8]}"
    return {"code": key, "schedule": f"{key}-{variant}"}
