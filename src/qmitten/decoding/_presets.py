"""The telescopes that come with qmitten. `benchmarks/decoder_accuracy.py` measures them."""

from collections.abc import Iterable, Sequence

from qmitten._base.errors import InputError
from qmitten.decoding._bases import Side
from qmitten.decoding._stages import BeliefPropagation, Ensemble, IntegerProgram, Relay, Stage

PRESETS = ("fast", "default", "accurate")

MAX_STAGES = 100
# Up to this many edges in the two bases' graphs, a second opinion on nearly every shot is cheap.
# Such models also tend to have a low distance, where a quick convergence proves little.
SMALL_MODEL_EDGES = 32_000

_FAST: tuple[Stage, ...] = (
    BeliefPropagation(iterations=12),
    Relay(model="one_basis", legs=4, quorum=1),
    Relay(model="full", chains=4, legs=8, prior_noise=0.3, rule="lightest", quorum=2, settle=True),
    Relay(model="full", chains=32, legs=8, prior_noise=0.3, rule="lightest", quorum=1),
)

_DEFAULT_END: tuple[Stage, ...] = (
    Relay(chains=32, legs=16, prior_noise=0.3, rule="lightest", quorum=24, settle=True),
    Ensemble(iterations=300, shuffle=True),
    IntegerProgram(time_limit=10, gap=0.1, max_columns=1000),
)
_DEFAULT: tuple[Stage, ...] = (
    BeliefPropagation(iterations=8),
    BeliefPropagation(model="full", iterations=10, scale=0.97, memory=0.2),
    Relay(chains=2, legs=8, prior_noise=0.3, rule="lightest", quorum=4),
    *_DEFAULT_END,
)
_DEFAULT_SMALL: tuple[Stage, ...] = (
    BeliefPropagation(iterations=1),
    Relay(chains=4, legs=1, iterations=5, prior_noise=0.4, quorum=4),
    Relay(chains=8, legs=10, prior_noise=0.4, rule="lightest", quorum=16),
    *_DEFAULT_END,
)

_ACCURATE_END: tuple[Stage, ...] = (
    Relay(chains=32, legs=64, prior_noise=0.3, rule="lightest", quorum=96, settle=True),
    Ensemble(tries=64, iterations=1000, prior_scale=(0.5, 1.5), shuffle=True),
    IntegerProgram(time_limit=120, gap=0.05, max_columns=16_000),
)
_ACCURATE: tuple[Stage, ...] = (
    BeliefPropagation(iterations=3),
    Relay(chains=2, legs=1, iterations=8, prior_noise=0.3, quorum=2),
    Relay(chains=4, legs=6, prior_noise=0.3, rule="lightest", quorum=10),
    *_ACCURATE_END,
)
_ACCURATE_SMALL: tuple[Stage, ...] = (
    Relay(chains=8, legs=1, iterations=4, prior_noise=0.5, quorum=8),
    *_ACCURATE_END,
)

# For large models, and for small ones.
_STAGES = {
    "fast": (_FAST, _FAST),
    "default": (_DEFAULT, _DEFAULT_SMALL),
    "accurate": (_ACCURATE, _ACCURATE_SMALL),
}


def check_stages(stages: str | Sequence[Stage]) -> str | tuple[Stage, ...]:
    if isinstance(stages, str):
        if stages not in PRESETS:
            raise InputError(f"Unknown preset {stages!r}. The presets are {', '.join(PRESETS)}.")
        return stages
    listed = tuple(stages) if isinstance(stages, Iterable) else None
    if listed is None or not all(isinstance(stage, Stage) for stage in listed):
        raise InputError("stages must be the name of a preset, or a list of stages.")
    if not 1 <= len(listed) <= MAX_STAGES:
        raise InputError(f"A telescope needs from 1 to {MAX_STAGES} stages, not {len(listed)}.")
    return listed


def choose_stages(stages: str | Sequence[Stage], sides: Sequence[Side]) -> tuple[Stage, ...]:
    checked = check_stages(stages)
    if not isinstance(checked, str):
        return checked
    return _STAGES[checked][sum(side.checks.nnz for side in sides) <= SMALL_MODEL_EDGES]
