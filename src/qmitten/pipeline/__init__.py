"""Code searches, simulation runs, their statistics, and the design run."""

from qmitten.pipeline._design.instruction_sets import InstructionSet
from qmitten.pipeline._design.result import Design
from qmitten.pipeline._design.run import design
from qmitten.pipeline._design.targets import DesignTargets
from qmitten.pipeline._design.verdicts import Extrapolation, Verdict
from qmitten.pipeline._rates import Capacity, Rate
from qmitten.pipeline._results import SimulationResult, Tally
from qmitten.pipeline._search.results import FoundCode, SearchProgress, SearchResult
from qmitten.pipeline._search.run import search_codes
from qmitten.pipeline._search.target_files import load_search_targets
from qmitten.pipeline._search.targets import SearchTargets
from qmitten.pipeline._simulate import simulate
from qmitten.pipeline._stats_files import read_stats

__all__ = [
    "Capacity",
    "Design",
    "DesignTargets",
    "Extrapolation",
    "FoundCode",
    "InstructionSet",
    "Rate",
    "SearchProgress",
    "SearchResult",
    "SearchTargets",
    "SimulationResult",
    "Tally",
    "Verdict",
    "design",
    "load_search_targets",
    "read_stats",
    "search_codes",
    "simulate",
]
