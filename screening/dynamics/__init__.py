"""Protocols and stages of functional tests, and the pages of stress episodes and smoothed intervalograms."""
