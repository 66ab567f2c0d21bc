"""Lists what users can rely on. After an addition: python tests/released/surface.py"""

import dataclasses
import importlib
import inspect
from pathlib import Path

import typer

import qmitten
from qmitten.cli._app import app

PINNED = Path(__file__).with_name("surface.txt")
# These are only ever returned, so how they are made is no promise.
RETURNED = """
AlgebraicBound AtomPlan Bracket Capacity Certificate ChipLayout CodeDistance DecodedBatch
DecodedFile DecodedShot Design ErrorSampler Extractor Extrapolation FoundCode FoundSchedule Gadget
InstructionSet RealtimeLoad Route ScheduleDistance SearchProgress SearchResult SimulationResult
SketchReport StageLoad StageUse SurgeryCircuit Tally TelescopeDecoder Thickness Verdict"""


def surface():
    """For each name, its parts: attributes, flags, or parameters, with ? if they are optional."""
    found = {"qmitten": list(qmitten.__all__)}
    for package in sorted(qmitten._PACKAGES):
        module = importlib.import_module(f"qmitten.{package}")
        for name in module.__all__:
            value, label = getattr(module, name), f"{package}.{name}"
            is_called = callable(value) and name not in (*RETURNED.split(), "DistanceOptions")
            found[label] = parameters(value) if is_called else []
            if inspect.isclass(value):
                members = attributes(value)
                found[label] += [f".{member}" for member in members]
                methods = (m for m in members if callable(getattr(value, m, None)))
                found |= {
                    f"{label}.{m}": p for m in methods if (p := parameters(getattr(value, m)))
                }
    for name, command in typer.main.get_command(app).commands.items():
        flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
        found[f"qmitten {name}"] = [flag for flag in flags if flag.startswith("-")]
    return found


def attributes(kind):
    if issubclass(kind, dict):
        return list(kind.__annotations__)
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    own = (name for base in kind.__mro__ if "qmitten" in base.__module__ for name in vars(base))
    return sorted({name for name in (*fields, *own) if not name.startswith("_")})


def parameters(function):
    listed = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return [
        ("" if p.kind == p.KEYWORD_ONLY else f"{place}:")
        + p.name
        + "?" * (p.default is not p.empty)
        for place, p in enumerate(listed)
    ]


if __name__ == "__main__":
    PINNED.write_text("".join(f"{k}: {' '.join(v)}".strip() + "\n" for k, v in surface().items()))
