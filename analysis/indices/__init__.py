"""The indices: one module for each family, and the catalogue that lists them."""

from analysis.indices.beats import Beats
from analysis.indices.catalogue import CATALOGUE, FAMILIES, LONG_TERM, ON_REQUEST, RESTING, compute_indices
from analysis.indices.entry import Family, Index

__all__ = ["CATALOGUE", "FAMILIES", "LONG_TERM", "ON_REQUEST", "RESTING", "Beats", "Family", "Index", "compute_indices"]
