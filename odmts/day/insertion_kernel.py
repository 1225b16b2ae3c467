"""Finding the cheapest place for a ride in the shuttles' plans, and moving rides to cheaper ones, compiled."""

from typing import NamedTuple

import numpy as np

from odmts.day.plan_kernel import adopt_draft, draft_with, draft_without, time_plan
from odmts.day.state import NONE, SLACK_MIN, Fleet, Rules
from odmts.support.arrays import Record
from odmts.support.compiling import inner_kernel, spliced_kernel, widen

# A move must save more than rounding, or two equal places would swap a ride for ever.
_LEAST_SAVING = 1e-6


class Offer(NamedTuple):
    """A place for a ride, and what it adds to the cost. With `shuttle` NONE, nothing was found under `cost`."""

    cost: float
    shuttle: int
    boards_after: int
    alights_after: int
    board_min: float
    arrive_min: float


@inner_kernel
def no_offer(cost: float) -> Offer:
    return Offer(cost, widen(NONE), widen(0), widen(0), 0.0, 0.0)


@inner_kernel
def _late_cost(rules: Rules, ride: Record, board_min: float) -> float:
    late_min = max(board_min - ride.ready_min - rules.max_wait_min, 0.0)
    return float(rules.tuning.lateness * rules.drive_min_cost * ride.seats * late_min)


@inner_kernel
def best_offer(fleet: Fleet, number: int, zone: int, now: float, best: Offer) -> Offer:
    """The cheapest place for a ride in a zone's shuttles that keeps every promise, if it beats `best`.

    A place is timed in full only if its driving and the party's own time leave it a chance. Every test of time before
    that fails only where the full one would, so no feasible place is missed. A plan that has not changed since
    it was last asked can only have grown dearer, and is passed over.
    """
    rules, ride, plans = fleet.rules, fleet.rides[number], fleet.plans
    origin, ready_min, most_load = ride.origin, ride.ready_min, rules.capacity - ride.seats
    to_origin, from_origin = fleet.into[origin], fleet.out_of[origin]
    alone_min, alone_cost = from_origin[ride.destination, 0] + rules.stop_min, from_origin[ride.destination, 1]
    last_board_min = min(ride.latest_min, ride.due_min - alone_min) + SLACK_MIN
    since = ride.offered_at if best.cost <= ride.offered_cost else NONE
    for shuttle in range(widen(fleet.zones[zone].first_shuttle), widen(fleet.zones[zone].end_shuttle)):
        vehicle, steps = fleet.shuttles[shuttle], widen(fleet.shuttles[shuttle].steps)
        if (vehicle.changed_at <= since) | (vehicle.shift == NONE) | vehicle.is_held | (steps + 2 >= plans.shape[1]):
            continue
        for first in range(steps + 1):
            before = plans[shuttle, first]
            reach_min = max(before.leave_min, now) + to_origin[before.stop, 0]
            board_min = max(before.arrive_min if before.stop == origin else reach_min, ready_min)
            cost = ride.minute_cost * (board_min - ready_min + alone_min) + _late_cost(rules, ride, board_min)
            # By the triangle inequality, no later place reaches the party sooner.
            if (board_min > last_board_min) | (cost >= best.cost):
                break
            cost += to_origin[before.stop, 1]
            fits, least_cost = before.load <= most_load, cost + alone_cost
            if first < steps:
                after = plans[shuttle, first + 1]
                fits &= (
                    board_min + (after.stop != origin) * (rules.stop_min + from_origin[after.stop, 0])
                    <= after.latest_min
                )
                least_cost = cost + from_origin[after.stop, 1] - after.drive_cost
            if fits & (least_cost < best.cost):
                best = _best_alighting(fleet, number, now, Offer(cost, shuttle, first, first, board_min, 0.0), best)
    return best


@spliced_kernel
def _best_alighting(fleet: Fleet, number: int, now: float, boarding: Offer, best: Offer) -> Offer:
    """Try each place to alight. `boarding.cost` is for the drive to the party, and for its time if it rode alone."""
    rules, ride, (cost, shuttle, first, _, board_min, _) = fleet.rules, fleet.rides[number], boarding
    plan, steps, end, out_of = fleet.plans[shuttle], fleet.shuttles[shuttle].steps, ride.destination, fleet.out_of
    to_end, from_end, last_min = fleet.into[end], out_of[end], min(ride.latest_min + ride.longest_min, ride.due_min)
    # `clock` is the earliest arrival at `stop`, the last before the party's own.
    stop, clock, soonest_min = ride.origin, board_min, board_min + rules.stop_min + to_end[ride.origin, 0]
    for last in range(first, steps + 1):
        arrive_min = clock + (stop != end) * (rules.stop_min + to_end[stop, 0])
        so_far = cost + ride.minute_cost * (arrive_min - soonest_min)
        if arrive_min > last_min + SLACK_MIN:
            break
        least_cost, fits, after = so_far + to_end[stop, 1], True, plan[min(last + 1, steps)]
        if last < steps:
            least_cost += from_end[after.stop, 1] - after.drive_cost
            fits = arrive_min + (after.stop != end) * (rules.stop_min + from_end[after.stop, 0]) <= after.latest_min
        if fits & (least_cost < best.cost):
            draft = fleet.plans[-1]
            added = time_plan(fleet, draft, draft_with(fleet, shuttle, number, first, last), now)
            added += _late_cost(rules, ride, ride.board_min) - fleet.shuttles[shuttle].cost
            if added < best.cost:
                best = Offer(added, shuttle, first, last, ride.board_min, draft[last + 2].arrive_min)
        clock += (after.stop != stop) * (rules.stop_min + out_of[stop, after.stop, 0])
        cost += (last == first) * (out_of[stop, after.stop, 1] - after.drive_cost)
        if (after.load + ride.seats > rules.capacity) | (clock > after.latest_min):
            break
        stop = after.stop
    return best


@inner_kernel
def accept(fleet: Fleet, number: int, offer: Offer, now: float) -> None:
    steps = draft_with(fleet, offer.shuttle, number, offer.boards_after, offer.alights_after)
    adopt_draft(fleet, offer.shuttle, steps, now)


@inner_kernel
def _withdraw(fleet: Fleet, number: int, now: float) -> float:
    """Take a ride that has not boarded out of its plan, and return what that saves.

    It stays, and saves -inf, if others would then board so early that their ride grew too long.
    """
    shuttle, ride = widen(fleet.rides[number].shuttle), fleet.rides[number]
    plan, place = fleet.plans[shuttle], 1
    while plan[place].ride != number:
        place += 1
    saving = fleet.shuttles[shuttle].cost + _late_cost(fleet.rules, ride, max(plan[place].arrive_min, ride.ready_min))
    steps = draft_without(fleet, shuttle, number)
    saving -= time_plan(fleet, fleet.plans[-1], steps, now)
    if saving > -np.inf:
        adopt_draft(fleet, shuttle, steps, now)
    return float(saving)


@inner_kernel
def move_ride(fleet: Fleet, number: int, now: float) -> None:
    """Give a ride that has not boarded to the shuttle of its zone for which it is now cheapest."""
    shuttle = widen(fleet.rides[number].shuttle)
    vehicle, plan, spare = fleet.shuttles[shuttle], fleet.plans[shuttle], fleet.plans[-2]
    steps, cost, changed_at, ride = vehicle.steps, vehicle.cost, vehicle.changed_at, fleet.rides[number]
    for place in range(steps + 1):
        spare[place] = plan[place]
    offer = best_offer(fleet, number, widen(vehicle.zone), now, no_offer(_withdraw(fleet, number, now) - _LEAST_SAVING))
    ride.offered_at, ride.offered_cost = fleet.counts[0].changes, offer.cost + _LEAST_SAVING / 2
    if offer.shuttle != NONE:
        accept(fleet, number, offer, now)
        return
    fleet.zones[vehicle.zone].steps += steps - vehicle.steps
    vehicle.steps, vehicle.cost, vehicle.changed_at = steps, cost, changed_at
    for place in range(steps + 1):
        plan[place] = spare[place]
