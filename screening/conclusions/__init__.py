"""A physician's conclusion: preparing, rendering, signing and verifying its PDF, and the keys that sign it."""
