"""The pages for protocols, the stages of a test, stress episodes and smoothed intervalograms."""
