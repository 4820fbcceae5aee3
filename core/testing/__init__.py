"""The conformance suite, for pytest."""

from lotwright.core.testing._conformance import Conformance

__all__ = ["Conformance"]
