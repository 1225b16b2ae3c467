"""A released import path."""

from odmts.plan.solver import solve

__all__ = ["solve"]
