"""The distance of a circuit: the fewest faults that flip an observable and fire no detector."""

from collections.abc import Callable
from functools import cache, partial
from typing import Unpack

import numpy as np
import stim
from numpy.typing import NDArray

from qmitten._base.errors import InputError
from qmitten._base.matrices import Bits, SparseColumns, from_entries, modulo_two
from qmitten.circuits._time_structure import views_over_time
from qmitten.decoding._bases import split_into_sides
from qmitten.decoding._error_model import ErrorModel
from qmitten.distance import Bracket, DistanceOptions, Fault, FaultSet
from qmitten.distance._narrowing import narrow_to_least
from qmitten.distance._options import Options
from qmitten.distance._problem import Problem, Support
from qmitten.distance._side import Source


def circuit_distance(
    source: stim.Circuit | stim.DetectorErrorModel,
    *,
    progress: Callable[[Bracket[FaultSet]], None] | None = None,
    **options: Unpack[DistanceOptions],
) -> Bracket[FaultSet]:
    """Bracket the distance of a circuit or error model. The arguments are as for `code_distance`.

    Each mechanism with a probability above zero is one fault, however it was decomposed.

    >>> circuit = stim.Circuit.generated(
    ...     "surface_code:rotated_memory_z", distance=5, rounds=5, after_clifford_depolarization=0.1
    ... )
    >>> print(circuit_distance(circuit))
    5
    """
    checked = Options.checked(options)
    if isinstance(source, stim.Circuit):
        model = ErrorModel.from_circuit(source, unweighted=True)
    elif isinstance(source, stim.DetectorErrorModel):
        model = ErrorModel.from_detector_error_model(source, unweighted=True)
    else:
        raise InputError(f"Expected a Stim circuit or error model, not {type(source).__name__}.")
    if_none = "No undetected set of faults flips an observable, so there is no distance."
    if model.num_observables == 0:
        if_none = "There are no observables, so there is no distance."
    elif not len(model.probabilities):
        if_none = "No noise reaches a detector or an observable, so there is no distance."
    sources = fault_sources(model) if model.observables.any() else []
    return narrow_to_least(sources, checked, progress, if_none)


def fault_sources(model: ErrorModel) -> list[Source[FaultSet]]:
    """One basis at a time, if each half of a mechanism is a mechanism too.

    The halves of a logical fault set then make a logical fault set in some basis, and no heavier.
    """
    mechanisms = np.arange(len(model.probabilities))
    whole = [_source(model, model.checks, model.observables, mechanisms)]
    sides = split_into_sides(model) if np.diff(model.checks.indptr).all() else ()
    if len(sides) != 2:
        return whole
    sources = []
    for side, other in sides, sides[::-1]:
        alone = (side.half_of >= 0) & (other.half_of < 0)
        by_half = np.full(len(side.probabilities), -1)
        by_half[side.half_of[alone]] = mechanisms[alone]
        if side.bears_on_observables:
            if (by_half < 0).any():
                return whole
            sources.append(_source(model, side.checks, side.observables, by_half))
    return sources


def _source(
    model: ErrorModel, checks: SparseColumns, observables: Bits, mechanisms: NDArray[np.intp]
) -> Source[FaultSet]:
    marked = np.flatnonzero(observables.any(axis=1))
    columns, rows = np.nonzero(np.unpackbits(observables[marked], axis=1, bitorder="little"))
    logicals = from_entries(rows, marked[columns], (model.num_observables, len(mechanisms)))

    @cache
    def fault(index: int) -> Fault:
        start, end = model.checks.indptr[index : index + 2]
        detectors = model.checks.indices[start:end]
        flips = np.flatnonzero(np.unpackbits(model.observables[index], bitorder="little"))
        return Fault(tuple(sorted(detectors.tolist())), tuple(flips.tolist()))

    def name(support: Support) -> FaultSet:
        faults = sorted(map(fault, mechanisms[list(support)].tolist()))
        fired: set[int] = set()
        flipped: set[int] = set()
        for one in faults:
            fired, flipped = fired ^ set(one.detectors), flipped ^ set(one.observables)
        if fired or not flipped:
            raise AssertionError(f"{faults} is no logical fault set.")
        return FaultSet(tuple(faults))

    problem = Problem(modulo_two(checks), logicals)
    return Source(problem, None, name, partial(views_over_time, problem))
