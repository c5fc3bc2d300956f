"""The Task Force's spectra, which stand beside the guidelines' one: Welch, autoregressive and Lomb-Scargle."""

from analysis.indices.spectra.summary import METHODS, BandPowers, compute_spectra, estimate

__all__ = ["METHODS", "BandPowers", "compute_spectra", "estimate"]
