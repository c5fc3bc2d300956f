"""Functional tests: the protocols, the comparison of their stages, and each test's own ratios."""

from analysis.dynamics.functional.protocol import Protocol, ProtocolError, Stage, Trial
from analysis.dynamics.functional.protocols import PROTOCOLS, protocol_named

__all__ = ["PROTOCOLS", "Protocol", "ProtocolError", "Stage", "Trial", "protocol_named"]
