"""Examinations a minute through the REST API, on loopback. Run: python -m benchmarks.load --help"""
