"""The decoding graphs of a model, and the settings of stages, as the kernel takes them."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qmitten import _native
from qmitten.decoding._bases import Side
from qmitten.decoding._error_model import weights_of
from qmitten.decoding._stages import (
    LANES,
    BeliefPropagation,
    Ensemble,
    MessagePassing,
    Relay,
    Stage,
)

GraphKind: TypeAlias = Literal["narrow", "wide", "gari"]


def deciding_sides(sides: Sequence[Side]) -> list[Side]:
    """The sides that the observables depend on: one, unless they are of both bases."""
    return [side for side in sides if side.bears_on_observables] or [sides[-1]]


def graph_kind(stage: Stage, sides: Sequence[Side]) -> GraphKind:
    if stage.model == "full" and len(sides) == 2:
        return "gari"
    narrow = isinstance(stage, BeliefPropagation) and stage.bits != 16 and stage._can_be_narrow
    return "narrow" if narrow else "wide"


def build_graph(
    kind: GraphKind, probabilities: NDArray[np.float64], sides: Sequence[Side]
) -> _native.Graph:
    """GARI joins both sides by the mechanisms with a half on each. The others see one basis."""
    detectors = sum(len(side.detectors) for side in sides)
    if kind != "gari":
        arrays = [_arrays(side, weights_of(side.probabilities)) for side in deciding_sides(sides)]
        no_links = np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        return _native.Graph(arrays, no_links, detectors, kind == "narrow")
    weights = weights_of(probabilities)
    linked = (sides[0].half_of >= 0) & (sides[1].half_of >= 0)
    arrays = []
    for side in sides:
        alone = (side.half_of >= 0) & ~linked
        direct = np.full(len(side.probabilities), np.inf)
        direct[side.half_of[alone]] = weights[alone]
        arrays.append(_arrays(side, direct))
    links = sides[0].half_of[linked], sides[1].half_of[linked], weights[linked]
    return _native.Graph(arrays, links, detectors, False)


def kernel_settings(stage: MessagePassing, seed: int) -> _native.StageSettings:
    """All three kinds of stage are cases of the kernel's chains of legs."""
    settings = _native.StageSettings()
    settings.seed, settings.scale = seed, stage.scale
    settings.first_iterations = settings.iterations = stage.iterations
    settings.first_memory = settings.memory_low = settings.memory_high = stage.memory
    settings.sum_product_iterations = stage.sum_product_iterations
    if isinstance(stage, Ensemble):
        settings.chains = min(LANES, 1 << (int(stage.tries) - 1).bit_length())
        settings.legs = math.ceil(stage.tries / LANES)
        settings.prior_scale_low, settings.prior_scale_high = stage.prior_scale
        settings.prior_noise = stage.prior_noise
        settings.restart, settings.shuffle = True, bool(stage.shuffle)
    elif isinstance(stage, Relay):
        settings.chains, settings.legs = stage.chains, stage.legs
        settings.first_iterations = stage.first_iterations or stage.iterations
        settings.memory_low, settings.memory_high = stage.memory_range
        settings.prior_noise = stage.prior_noise
        settings.rule, settings.quorum = _native.Rule[stage.rule], stage.quorum
        settings.repair, settings.settle = bool(stage.repair), bool(stage.settle)
    return settings


def _arrays(side: Side, direct: NDArray[np.float64]) -> "_native.SideArrays":
    checks, prior = side.checks, weights_of(side.probabilities)
    required = len(side.detectors) - side.optional_rows
    return side.detectors, checks.indptr, checks.indices, side.observables, prior, direct, required
