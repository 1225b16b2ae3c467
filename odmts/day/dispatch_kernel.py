"""Answering each request as it is made: on foot, by shuttle, or with buses, compiled."""

from typing import NamedTuple

import numpy as np

from odmts.day.insertion_kernel import Offer, accept, best_offer, move_ride, no_offer, withdraw
from odmts.day.plan_kernel import advance, begin_visit
from odmts.day.state import NONE, SLACK_MIN, Fleet, Network, Record, Records, Rules
from odmts.support.arrays import Ints
from odmts.support.compiling import inner_kernel, kernel, widen


@inner_kernel
def _ride_lines(network: Network, rules: Rules, labels: Records, start: int, ready_min: float, seats: int) -> None:
    """Label each hub with the best way from `start` on runs with room, by Dijkstra's method.

    Riders stay aboard a bus that goes their way.
    """
    for hub in range(len(labels)):
        labels[hub].arrive_min, labels[hub].felt_min, labels[hub].is_settled = np.inf, np.inf, False
    labels[start].arrive_min, labels[start].felt_min, labels[start].run = ready_min, ready_min, NONE
    runs, most_load, hub = network.runs, rules.bus_seats - seats, widen(start)
    while hub != NONE:
        label = labels[hub]
        label.is_settled, onward = True, runs[label.run].onward if label.run != NONE else NONE
        for number in range(network.first_line[hub], network.first_line[hub + 1]):
            line, run = network.lines[number], widen(NONE)
            arrive_min, reached = label.arrive_min + line.existing_min, labels[line.destination]
            stays = onward != NONE and runs[onward].line == number and runs[onward].load <= most_load
            if line.end_run > line.first_run and not reached.is_settled:
                run = widen(onward) if stays else _next_run(runs, line, label.arrive_min, most_load)
                arrive_min = np.inf if run == NONE else runs[run].arrive_min
            felt_min = label.felt_min + arrive_min - label.arrive_min + (not stays) * rules.boarding_min
            if felt_min < reached.felt_min and not reached.is_settled:
                reached.arrive_min, reached.felt_min, reached.line, reached.run = arrive_min, felt_min, number, run
        hub, least_min = widen(NONE), np.inf
        for other in range(len(labels)):
            if labels[other].felt_min < least_min and not labels[other].is_settled:
                hub, least_min = other, labels[other].felt_min


@inner_kernel
def _next_run(runs: Records, line: Record, ready_min: float, most_load: int) -> int:
    low, high = widen(line.first_run), widen(line.end_run)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if runs[middle].leave_min < ready_min else (low, middle)
    while low < line.end_run and runs[low].load > most_load:
        low += 1
    return low if low < line.end_run else NONE


class Request(NamedTuple):
    """A party being answered, with the first of its two rides. Only if it `may_be_late` can it wait too long."""

    party: Record
    ride: int
    now: float
    may_be_late: bool | np.bool_


class BusJourney(NamedTuple):
    """From the party's first hub of this `rank` to its `last` hub, which is NONE where there is no journey."""

    cost: float
    rank: int
    last: int
    pickup: Offer
    dropoff: Offer


@inner_kernel
def _describe_ride(fleet: Fleet, network: Network, request: Request, number: int, hub: int, ready_min: float) -> None:
    """The party's first ride goes to `hub`, or all the way if that is NONE. Its second comes from there."""
    ride, rules, party = fleet.rides[number], fleet.rules, request.party
    hub_stop = party.destination if hub == NONE else network.hub_stop[hub]
    own_stop = party.origin if number == request.ride else party.destination
    ride.walk_min = party.walk_min if hub == NONE else network.walk_min[own_stop, hub]
    ride.origin = party.origin if number == request.ride else hub_stop
    ride.destination = hub_stop if number == request.ride else party.destination
    ride.ready_min, ride.latest_min = ready_min, np.inf if request.may_be_late else ready_min + rules.max_wait_min
    ride.longest_min = (1 + rules.max_detour) * (fleet.out_of[ride.origin, ride.destination, 0] + rules.stop_min)
    ride.due_min, ride.minute_cost = np.inf, rules.rider_min_cost * ride.seats


@inner_kernel
def _find_place(fleet: Fleet, number: int, now: float, most_cost: float) -> Offer:
    """The cheapest way to make a ride, under `most_cost`. A party that walks, or is there, gets no real shuttle."""
    ride, rules, on_foot = fleet.rides[number], fleet.rules, len(fleet.shuttles)
    if ride.origin == ride.destination:
        return Offer(0.0, on_foot, widen(0), widen(0), ride.ready_min, ride.ready_min)
    walk_cost = ride.minute_cost * rules.walk_weight * ride.walk_min if ride.walk_min < np.inf else np.inf
    boarding_cost = ride.minute_cost * rules.boarding_min
    cost, shuttle, first, last, board_min, arrive_min = best_offer(
        fleet, number, now, no_offer(min(most_cost, walk_cost) - boarding_cost)
    )
    if shuttle != NONE:
        return Offer(cost + boarding_cost, shuttle, first, last, board_min, arrive_min)
    if walk_cost < most_cost:
        return Offer(walk_cost, on_foot, widen(0), widen(0), ride.ready_min, ride.ready_min + ride.walk_min)
    return no_offer(most_cost)


@inner_kernel
def _promise(fleet: Fleet, request: Request, number: int, offer: Offer) -> None:
    ride, rules = fleet.rides[number], fleet.rules
    ride.is_walked = offer.shuttle == len(fleet.shuttles) and ride.origin != ride.destination
    if offer.shuttle < len(fleet.shuttles):
        ride.latest_min = ride.ready_min + rules.max_wait_min
        if offer.board_min > ride.latest_min + SLACK_MIN:
            ride.latest_min = offer.board_min + rules.tuning.promise_slack * rules.max_wait_min
            request.party.missed = True
        accept(fleet, number, offer, request.now)


@inner_kernel
def _least_minutes(fleet: Fleet, drive_min: float, walk_min: float) -> tuple[float, float, float]:
    """The least that a ride can take: on the clock, as the objective counts it, and in a shuttle."""
    felt_min = drive_min + fleet.rules.boarding_min * (drive_min > 0)
    if walk_min == np.inf:
        return drive_min, felt_min, drive_min
    return min(drive_min, walk_min), min(felt_min, fleet.rules.walk_weight * walk_min), 0.0


@inner_kernel
def _best_bus_journey(fleet: Fleet, network: Network, request: Request, most_cost: float) -> BusJourney:
    """The cheapest under `most_cost`, among those that save some shuttle driving."""
    (party, ride, now, _), hub_stop, out_of, rules = request, network.hub_stop, fleet.out_of, fleet.rules
    origin, destination, seats = party.origin, party.destination, widen(party.seats)
    minute_cost = rules.rider_min_cost * seats
    best = BusJourney(most_cost, widen(NONE), widen(NONE), no_offer(0.0), no_offer(0.0))
    for rank, first in enumerate(network.first_hubs[origin]):
        labels, pickup = network.labels[rank], no_offer(0.0)
        soonest_min, pickup_min, driven_min = _least_minutes(
            fleet, out_of[origin, hub_stop[first], 0], network.walk_min[origin, first]
        )
        _ride_lines(network, rules, labels, first, now + soonest_min, seats)
        for last in network.last_hubs[destination]:
            _, dropoff_min, also_driven_min = _least_minutes(
                fleet, out_of[hub_stop[last], destination, 0], network.walk_min[destination, last]
            )
            least_min = labels[last].felt_min - party.departure_min + min(pickup_min - soonest_min, 0) + dropoff_min
            saves_driving = driven_min + also_driven_min < out_of[origin, destination, 0]
            if last == first or not saves_driving or not minute_cost * least_min < best.cost:
                continue
            if pickup.shuttle == NONE:
                _describe_ride(fleet, network, request, ride, first, party.departure_min)
                pickup = _find_place(fleet, ride, now, best.cost)
                if pickup.shuttle == NONE:
                    break
                _ride_lines(network, rules, labels, first, max(pickup.arrive_min, now), seats)
            so_far = pickup.cost + minute_cost * (labels[last].felt_min - pickup.arrive_min)
            if so_far + minute_cost * dropoff_min < best.cost:
                _describe_ride(fleet, network, request, ride + 1, last, labels[last].arrive_min)
                dropoff = _find_place(fleet, ride + 1, now, best.cost - so_far)
                if dropoff.shuttle != NONE:
                    best = BusJourney(so_far + dropoff.cost, rank, last, pickup, dropoff)
    return best


@inner_kernel
def _book(fleet: Fleet, network: Network, request: Request, journey: BusJourney) -> bool:
    """Book both shuttles and every seat between them. It fails only if the two rides wanted the same shuttle's time."""
    (party, ride, now, _), (_, rank, last, pickup, dropoff), counts = request, journey, fleet.counts[0]
    first, labels, to_hub = network.first_hubs[party.origin, rank], network.labels[rank], fleet.rides[ride]
    hub, end, run = last, counts.bookings, widen(NONE)
    while hub != first:
        run = widen(labels[hub].run)
        network.bookings[end] = ~labels[hub].line if run == NONE else run
        hub, end = widen(network.lines[labels[hub].line].origin), end + 1
    _describe_ride(fleet, network, request, ride, first, party.departure_min)
    _describe_ride(fleet, network, request, ride + 1, last, labels[last].arrive_min)
    to_hub.due_min = pickup.arrive_min if run == NONE else network.runs[run].leave_min
    to_hub.minute_cost *= fleet.rules.tuning.connecting_time
    _promise(fleet, request, ride, pickup)
    if dropoff.shuttle == pickup.shuttle < len(fleet.shuttles):
        dropoff = _find_place(fleet, ride + 1, now, np.inf)
        if dropoff.shuttle == NONE:
            withdraw(fleet, ride, now)
            to_hub.shuttle, party.missed = NONE, False
            return False
    _promise(fleet, request, ride + 1, dropoff)
    party.first_booking, party.end_booking, counts.bookings = counts.bookings, end, end
    for booking in network.bookings[party.first_booking : end]:
        if booking >= 0:
            network.runs[booking].load += party.seats
    return True


@inner_kernel
def _direct_offer(fleet: Fleet, network: Network, request: Request) -> Offer:
    _describe_ride(fleet, network, request, request.ride, widen(NONE), request.party.departure_min)
    return _find_place(fleet, request.ride, request.now, np.inf)


@inner_kernel
def _serve(fleet: Fleet, network: Network, party: Record, ride: int, now: float) -> bool:
    """Give a party the journey that adds least. Each kind of journey is late only if it cannot be on time."""
    in_time, late = Request(party, ride, now, np.bool_(False)), Request(party, ride, now, not fleet.rules.turn_away)
    by_shuttle = by_bus = in_time
    direct = _direct_offer(fleet, network, in_time)
    if direct.shuttle == NONE and late.may_be_late:
        by_shuttle, direct = late, _direct_offer(fleet, network, late)
    journey = _best_bus_journey(fleet, network, in_time, direct.cost)
    if journey.last == NONE and by_shuttle.may_be_late:
        by_bus, journey = late, _best_bus_journey(fleet, network, late, direct.cost)
    if journey.last != NONE and _book(fleet, network, by_bus, journey):
        return True
    if direct.shuttle != NONE:
        _describe_ride(fleet, network, by_shuttle, ride, widen(NONE), party.departure_min)
        _promise(fleet, by_shuttle, ride, direct)
    return direct.shuttle != NONE


@inner_kernel
def _advance_all(fleet: Fleet, now: float) -> None:
    for shuttle in range(len(fleet.shuttles)):
        if fleet.shuttles[shuttle].next_min <= now:
            advance(fleet, shuttle, now)


@inner_kernel
def _answer_requests(fleet: Fleet, network: Network, parties: Records, now: float) -> None:
    """In the order of asking. A party that no plan has room for stays at the head of the queue."""
    counts, rules = fleet.counts[0], fleet.rules
    while counts.answered < counts.asked:
        _advance_all(fleet, now)
        party, ride = parties[counts.answered], 2 * widen(counts.answered)
        if not rules.turn_away and counts.steps > rules.tuning.mean_steps * len(fleet.shuttles):
            return
        party.served = _serve(fleet, network, party, ride, now)
        if not (party.served or rules.turn_away):
            return
        party.missed |= not party.served
        counts.answered += 1


@inner_kernel
def _move_rides(fleet: Fleet, now: float) -> None:
    """Offer the rides that are due soon to the other shuttles, going on from where the last minute stopped."""
    tuning, counts, count = fleet.rules.tuning, fleet.counts[0], 2 * widen(fleet.counts[0].answered)
    left = tuning.steps_a_minute // (len(fleet.shuttles) + counts.steps + 1)
    for _ in range(count):
        counts.last_moved = (counts.last_moved + 1) % count
        ride = fleet.rides[counts.last_moved]
        if ride.shuttle != NONE and ride.board_visit == NONE and ride.ready_min <= now + tuning.moving_horizon_min:
            move_ride(fleet, widen(counts.last_moved), now)
            left -= 1
            if left <= 0:
                return


@kernel
def dispatch(fleet: Fleet, network: Network, parties: Records, until: float) -> None:
    """Answer each request before `until` at the moment that it is made, and then improve the plans."""
    counts = fleet.counts[0]
    while True:
        is_request = counts.asked < len(parties) and parties[counts.asked].departure_min < until
        now = parties[counts.asked].departure_min if is_request else until
        counts.asked += is_request
        _answer_requests(fleet, network, parties, now)
        if not is_request:
            break
    _advance_all(fleet, until)
    _move_rides(fleet, until)
    _advance_all(fleet, until)


@kernel
def send_shuttles(fleet: Fleet, shuttles: Ints, stops: Ints, now: float) -> None:
    """Drive idle shuttles to other stops. One that has no visit yet starts its shift there."""
    for row in range(len(shuttles)):
        vehicle, here, arrive_min = fleet.shuttles[shuttles[row]], fleet.plans[shuttles[row], 0], now
        if vehicle.visit != NONE:
            fleet.visits[vehicle.visit].leave_min = now
            arrive_min += fleet.out_of[here.stop, stops[row], 0]
        begin_visit(fleet, vehicle, here, widen(stops[row]), arrive_min)
