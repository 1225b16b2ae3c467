"""The time and cost of a shuttle route, written once for the arrays and the kernels.

A route lists its feeders from the hub outward, so a pickup is listed against its driving order. That lets one
formula serve both kinds. For each feeder aboard, `ride_min` is the drive along the route between the hub and its stop.
The route's `at_hub_min`, when it reaches the hub or leaves it, is the latest anchor aboard.
"""

from typing import Any

from odmts.support.compiling import formula

# Minutes may break the triangle inequality by 1e-6 a step, so what is derived from it gets this much room.
TRIANGLE_SLACK_MIN = 2e-5


@formula
def anchor_min(ready_min: Any, is_pickup: Any, ride_min: Any) -> Any:
    """The earliest that the route can be at the hub, as far as one feeder is concerned."""
    return ready_min + is_pickup * ride_min


@formula
def deadline_min(limit_min: Any, anchor: Any, ride_min: Any) -> Any:
    """The latest that the route can be at the hub within one feeder's detour limit."""
    return limit_min + anchor - ride_min


@formula
def spent_min(at_hub_min: Any, anchor: Any, ride_min: Any) -> Any:
    """The time that a feeder's riders spend waiting and riding."""
    return at_hub_min - anchor + ride_min


@formula
def route_cost(fixed_cost: Any, rider_min_cost: float, riders: Any, minutes: Any) -> Any:
    """In objective units, for a route or a step of one: its driving and boardings, and these riders' minutes."""
    return fixed_cost + rider_min_cost * riders * minutes
