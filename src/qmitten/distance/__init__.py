"""Distances, as brackets between a proof and a checked witness."""

from qmitten.distance._bracket import Bracket, CodeDistance, Witness
from qmitten.distance._catalog_distances import catalog_distance
from qmitten.distance._code_distance import code_distance

__all__ = ["Bracket", "CodeDistance", "Witness", "catalog_distance", "code_distance"]
