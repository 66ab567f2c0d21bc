"""Saving a proof as it goes, and resuming it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pydantic

from qmitten._base.documents import check_format_version, read_document, validate
from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, write_json
from qmitten.distance._problem import Problem, Support
from qmitten.distance._proof import ProofState

FORMAT_VERSION = 1

Saved = tuple[ProofState, Support]


class _Side(pydantic.BaseModel):
    proof: ProofState
    witness: tuple[int, ...]


class _Document(pydantic.BaseModel):
    format_version: int
    problem: str
    sides: list[_Side]
    digest: str


class Checkpoint:
    def __init__(self, path: PathLike, problems: Sequence[Problem]) -> None:
        self._path, self._problems = Path(path), problems
        digest = hashlib.sha256()
        for problem in problems:
            for matrix in problem.checks, problem.logicals:
                for part in matrix.shape, matrix.indptr, matrix.indices:
                    digest.update(np.asarray(part, dtype="<i8").tobytes())
        self._fingerprint = digest.hexdigest()

    def read(self) -> list[Saved] | None:
        """A lower bound cannot be checked again, so a file that was changed at all is refused."""
        if not self._path.exists():
            return None
        document = read_document(self._path)
        if not isinstance(document.get("format_version"), int) or "digest" not in document:
            raise InputError(f"{self._path} is not a saved proof. Choose another file.")
        check_format_version(document["format_version"], FORMAT_VERSION)
        checked = validate(_Document, document)
        if checked.problem != self._fingerprint:
            raise InputError(f"{self._path} holds a proof for another input. Choose another file.")
        saved = [(side.proof, side.witness) for side in checked.sides]
        witnesses = zip(self._problems, saved, strict=False)
        if checked.digest != self._digest(saved) or not all(
            problem.is_logical(witness) for problem, (_, witness) in witnesses
        ):
            raise InputError(f"{self._path} has been changed. Delete it to start the proof again.")
        return saved

    def write(self, saved: list[Saved]) -> None:
        sides = [{"proof": asdict(state), "witness": witness} for state, witness in saved]
        fields = {"format_version": FORMAT_VERSION, "problem": self._fingerprint, "sides": sides}
        write_json(self._path, fields | {"digest": self._digest(saved)})

    def _digest(self, saved: list[Saved]) -> str:
        facts = [asdict(state) | {"growth": float(state.growth)} for state, _ in saved]
        return hashlib.sha256(json.dumps([self._fingerprint, facts]).encode()).hexdigest()
