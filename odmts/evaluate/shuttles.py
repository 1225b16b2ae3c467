"""A released import path."""

from odmts.plan.replay.shuttles import size_fleet_across

__all__ = ["size_fleet_across"]
