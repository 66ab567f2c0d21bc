"""Gadget folders."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

import pydantic

from qmitten._base.documents import check_format_version, lower_keys, read_document, validate
from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, file_errors, make_folder, write_json, write_text
from qmitten._base.matrices import equal
from qmitten.circuits._paulis import Letter, from_stim, sparse_text
from qmitten.codes import CssCode, load_stabilizers
from qmitten.codes._code_documents import code_from_document, code_to_document
from qmitten.codes._css_code import fingerprint
from qmitten.codes._pauli_text import parse_pauli
from qmitten.distance import Bracket, PauliWitness, Witness
from qmitten.surgery._certificate import Certificate
from qmitten.surgery._gadget import Gadget
from qmitten.surgery._merge import Merge
from qmitten.surgery._merged_distance import NOTHING_LEFT, MergedBracket, as_pauli, is_logical
from qmitten.surgery._products import Product
from qmitten.surgery._system import AncillaSystem, Members

FORMAT_VERSION = 1
FILE_NAME = "gadget.json"
STABILIZERS = "stabilizers.txt"

_Index = Annotated[int, pydantic.Field(ge=0, lt=2**31)]


class _Fields(pydantic.BaseModel):
    @pydantic.model_validator(mode="before")
    @classmethod
    def _any_case(cls, document: Any) -> Any:
        return lower_keys(document)


class _Witness(_Fields):
    type: Literal["X", "Z", "Pauli"]
    qubits: tuple[_Index, ...]
    paulis: Annotated[str, pydantic.Field(pattern="^[XYZ]*$")] = ""


class _Bracket(_Fields):
    lower: _Index | None
    witness: _Witness | None


class _Document(_Fields):
    measure: list[str]
    style: str
    distance: _Bracket
    proof: Certificate | None
    ancilla_bases: Annotated[str, pydantic.Field(pattern="^[XZ]*$")]
    ports: list[str]
    edges: list[list[_Index]]
    cycles: list[list[_Index]]
    deformations: dict[_Index, list[_Index]]
    code: dict[str, Any]


def save_gadget(gadget: Gadget, folder: PathLike) -> None:
    """Write `gadget.json`, which holds the code too, and `stabilizers.txt` into `folder`."""
    merge, target = gadget._merge, check_can_hold_gadget(folder)
    system = merge.system
    frame = {str(merge.code.n + edge): sparse_text(p) for edge, p in merge.frame.items() if p}
    document = {
        "format_version": FORMAT_VERSION,
        **gadget.to_dict(),
        "outcome_checks": gadget.outcome_checks,
        "ancilla_bases": gadget.ancilla_bases,
        "frame_update": frame,
        "ports": [sparse_text(port) for port in system.ports],
        "edges": system.edges,
        "cycles": system.cycles,
        "deformations": {str(c): edges for c, edges in enumerate(system.deformations) if edges},
        "code": code_to_document(gadget.code),
    }
    write_json(target / FILE_NAME, document)
    write_text(target / STABILIZERS, "".join(f"{check}\n" for check in gadget.merged.checks))


def check_can_hold_gadget(folder: PathLike) -> Path:
    """An earlier gadget is replaced, but files that are not a gadget's are never written over."""
    target = make_folder(folder)
    if (target / FILE_NAME).exists():
        if not {"format_version", "measure"} <= read_document(target / FILE_NAME).keys():
            raise InputError(f"{target / FILE_NAME} is not qmitten's. Choose another folder.")
    elif (target / STABILIZERS).exists():
        raise InputError(f"{target} already has a {STABILIZERS}. Choose another folder.")
    return target


def load_gadget(path: PathLike) -> Gadget:
    """Read a gadget folder. The merged code is built and checked again, and so is its witness.

    The certificate and the lower bound are the file's own claims. `certify_gadget` proves them.
    """
    file = Path(path) / FILE_NAME if os.path.isdir(path) else Path(path)  # noqa: PTH112
    document = read_document(file)
    try:
        version = {key.lower(): value for key, value in document.items()}.get("format_version")
        check_format_version(version if isinstance(version, int) else None, FORMAT_VERSION)
        fields = validate(_Document, document)
        code = code_from_document(fields.code, "code", file.parent)
        products = [Product.parse(text, code.k) for text in fields.measure]
        if not products:
            raise InputError("It measures nothing.")
        merge = Merge(code, _system(fields, code), products)
        gadget = Gadget(merge, fields.proof, _bracket(fields.distance, merge), fields.style)
    except InputError as error:
        raise InputError(f"Cannot read a gadget from {file}. {error}") from None
    listed = file.with_name(STABILIZERS)
    with file_errors("read", listed):
        if listed.exists() and load_stabilizers(listed).checks != gadget.merged.checks:
            raise InputError(
                f"{listed} does not hold the checks of {file}. Was one of them edited?"
            )
    return gadget


def check_is_for(gadget: Gadget, code: CssCode) -> None:
    own = gadget.code
    if fingerprint(own) != fingerprint(code):
        raise InputError(
            f"The gadget is for {own.name}, whose checks are not those of {code.name}."
        )
    if not (equal(own.lx, code.lx) and equal(own.lz, code.lz)):
        raise InputError(f"The gadget is for another logical basis of {code.name}.")


def _system(fields: _Document, code: CssCode) -> AncillaSystem:
    def checked(rows: list[list[int]], count: int, what: str) -> tuple[Members, ...]:
        for row in rows:
            if len(set(row)) < len(row) or max(row, default=-1) >= count:
                raise InputError(f"One of its {what}, {row}, has a repeat or is out of range.")
        return tuple(map(tuple, rows))

    ports = tuple(from_stim(parse_pauli(p, "A port").pauli) if p else () for p in fields.ports)
    checked([[qubit for qubit, _ in port] for port in ports], code.n, "ports")
    count, checks = len(fields.edges), code.hx.shape[0] + code.hz.shape[0]
    checked([[check] for check in fields.deformations], checks, "deformed checks")
    if len(fields.ancilla_bases) != count:
        raise InputError(f"It has {count} edges, but {len(fields.ancilla_bases)} ancilla bases.")
    letters: tuple[Letter, ...] = tuple("X" if b == "Z" else "Z" for b in fields.ancilla_bases)
    return AncillaSystem(
        ports,
        checked(fields.edges, len(ports), "edges"),
        checked([fields.deformations.get(c, []) for c in range(checks)], count, "deformations"),
        checked(fields.cycles, count, "cycles"),
        letters,
    )


def _bracket(fields: _Bracket, merge: Merge) -> MergedBracket:
    if merge.code.k == len(merge.products):
        return Bracket(None, None, message=NOTHING_LEFT)
    given = fields.witness
    if given and (given.type != "Pauli" or len(given.paulis) == len(given.qubits)):
        witness: Witness | PauliWitness = (
            PauliWitness(given.qubits, given.paulis)
            if given.type == "Pauli"
            else Witness(given.type, given.qubits)
        )
        if is_logical(merge, as_pauli(witness)) and (fields.lower or 1) <= witness.weight:
            return Bracket(fields.lower or 1, witness)
    raise InputError("Its distance has no witness that fits.")
