"""A released import path."""

from odmts.plan.replay.operations import OperatingFactors, Operations

__all__ = ["OperatingFactors", "Operations"]
