"""A campaign at full size, on loopback: `python -m benchmarks.campaign bulk | conclusions | pages`."""
