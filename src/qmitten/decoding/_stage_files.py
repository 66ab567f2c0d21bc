"""Telescopes as plain data: in users' TOML or JSON files, and in the metadata of statistics."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from qmitten._base.documents import check_format_version, read_document
from qmitten._base.errors import InputError
from qmitten._base.files import PathLike
from qmitten.decoding._stages import STAGE_TYPES, Stage, type_name


def describe_stages(stages: Sequence[Stage]) -> list[dict[str, Any]]:
    """Every setting of each stage, in the form that `read_stages` takes."""
    return [{"type": type_name(stage), **dataclasses.asdict(stage)} for stage in stages]


def read_stages(path: PathLike) -> tuple[Stage, ...]:
    """Read a telescope from a file with a list `stages`, each with a `type` and any settings."""
    document = {key.lower(): value for key, value in read_document(path).items()}
    listed = document.get("stages")
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise InputError(f"{path} needs a [[stages]] table for each stage of the decoder.")
    if isinstance(version := document.get("format_version"), int):
        check_format_version(version, 1)
    stages = []
    for number, entry in enumerate(listed):
        try:
            stages.append(_stage({key.lower(): value for key, value in entry.items()}))
        except InputError as error:
            raise InputError(f"{path}, stage {number}: {error}") from None
    return tuple(stages)


def _stage(settings: dict[str, Any]) -> Stage:
    kind = STAGE_TYPES.get(str(settings.pop("type", "")).lower())
    if kind is None:
        raise InputError(f"type must be one of {', '.join(STAGE_TYPES)}.")
    known = [field.name for field in dataclasses.fields(kind)]
    for name in settings:
        if name not in known:
            raise InputError(f"Unknown setting '{name}'. The settings are {', '.join(known)}.")
    return kind(**settings)
