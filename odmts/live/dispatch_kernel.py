"""Answering each request as it is made: by shuttle, or by shuttle and bus, compiled."""

from typing import NamedTuple

import numpy as np

from odmts.live.insertion_kernel import Offer, accept, best_offer, move_ride, no_offer, withdraw
from odmts.live.plan_kernel import advance, begin_visit
from odmts.live.state import NONE, SLACK_MIN, Fleet, Network, Record, Records
from odmts.support.arrays import Ints
from odmts.support.compiling import inner_kernel, kernel, widen


@inner_kernel
def _ride_lines(network: Network, labels: Records, start: int, ready_min: float, most_load: int) -> None:
    """Label each hub with the earliest arrival from `start`, on runs with room. Riders keep a bus going their way."""
    for hub in range(len(labels)):
        labels[hub].arrive_min, labels[hub].is_new = np.inf, False
    labels[start].arrive_min, labels[start].is_new, labels[start].run = ready_min, True, NONE
    runs, changed = network.runs, True
    while changed:
        changed = False
        for hub in range(len(labels)):
            label = labels[hub]
            for number in range(network.first_line[hub], network.first_line[hub + 1] * label.is_new):
                line, run = network.lines[number], widen(NONE)
                arrive_min = label.arrive_min + line.existing_min
                if line.end_run > line.first_run:
                    run = widen(runs[label.run].onward if label.run != NONE else NONE)
                    if run == NONE or runs[run].line != number or runs[run].load > most_load:
                        run = _next_run(runs, line, label.arrive_min, most_load)
                    arrive_min = np.inf if run == NONE else runs[run].arrive_min
                reached = labels[line.destination]
                if arrive_min < reached.arrive_min:
                    reached.arrive_min, reached.line, reached.run, reached.is_new = arrive_min, number, run, True
                    changed = True
            label.is_new = False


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
    may_be_late: bool


class BusJourney(NamedTuple):
    """From the party's first hub of this `rank` to its `last` hub, which is NONE where there is no journey."""

    cost: float
    rank: int
    last: int
    pickup: Offer
    dropoff: Offer


@inner_kernel
def _describe_ride(fleet: Fleet, request: Request, number: int, hub_stop: int, ready_min: float) -> None:
    """The party's first ride goes to `hub_stop`, and its second comes from there."""
    ride, rules, party = fleet.rides[number], fleet.rules, request.party
    ride.origin = party.origin if number == request.ride else hub_stop
    ride.destination = hub_stop if number == request.ride else party.destination
    ride.ready_min, ride.latest_min = ready_min, np.inf if request.may_be_late else ready_min + rules.max_wait_min
    ride.longest_min = (1 + rules.max_detour) * (fleet.out_of[ride.origin, ride.destination, 0] + rules.stop_min)
    ride.due_min, ride.minute_cost = np.inf, rules.rider_min_cost * ride.seats


@inner_kernel
def _find_place(fleet: Fleet, number: int, now: float, most_cost: float) -> Offer:
    """A party that is already where the ride would take it gets a place in no real shuttle, for nothing."""
    ride = fleet.rides[number]
    if ride.origin == ride.destination:
        return Offer(0.0, len(fleet.shuttles), widen(0), widen(0), ride.ready_min, ride.ready_min)
    return best_offer(fleet, number, now, no_offer(most_cost))


@inner_kernel
def _promise(fleet: Fleet, request: Request, number: int, offer: Offer) -> None:
    ride, rules = fleet.rides[number], fleet.rules
    if ride.origin != ride.destination:
        ride.latest_min = ride.ready_min + rules.max_wait_min
        if offer.board_min > ride.latest_min + SLACK_MIN:
            ride.latest_min = offer.board_min + rules.tuning.promise_slack * rules.max_wait_min
            request.party.missed = True
        accept(fleet, number, offer, request.now)


@inner_kernel
def _best_bus_journey(fleet: Fleet, network: Network, request: Request, most_cost: float) -> BusJourney:
    """The cheapest under `most_cost`, among those that save some shuttle driving."""
    (party, ride, now, _), hub_stop, out_of = request, network.hub_stop, fleet.out_of
    minute_cost, most_load = fleet.rules.rider_min_cost * party.seats, fleet.rules.bus_seats - party.seats
    best = BusJourney(most_cost, widen(NONE), widen(NONE), no_offer(0.0), no_offer(0.0))
    for rank, first in enumerate(network.first_hubs[party.origin]):
        labels, pickup, pickup_min = network.labels[rank], no_offer(0.0), out_of[party.origin, hub_stop[first], 0]
        _ride_lines(network, labels, first, now + pickup_min, most_load)
        for last in network.last_hubs[party.destination]:
            dropoff_min = out_of[hub_stop[last], party.destination, 0]
            least_cost = minute_cost * (labels[last].arrive_min + dropoff_min - party.departure_min)
            saves_driving = pickup_min + dropoff_min < out_of[party.origin, party.destination, 0]
            if last == first or not saves_driving or not least_cost < best.cost:
                continue
            if pickup.shuttle == NONE:
                _describe_ride(fleet, request, ride, hub_stop[first], party.departure_min)
                pickup = _find_place(fleet, ride, now, best.cost)
                if pickup.shuttle == NONE:
                    break
                _ride_lines(network, labels, first, max(pickup.arrive_min, now), most_load)
            so_far = pickup.cost + minute_cost * (labels[last].arrive_min - pickup.arrive_min)
            if so_far + minute_cost * dropoff_min < best.cost:
                _describe_ride(fleet, request, ride + 1, hub_stop[last], labels[last].arrive_min)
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
    _describe_ride(fleet, request, ride, network.hub_stop[first], party.departure_min)
    _describe_ride(fleet, request, ride + 1, network.hub_stop[last], labels[last].arrive_min)
    to_hub.due_min = pickup.arrive_min if run == NONE else network.runs[run].leave_min
    to_hub.minute_cost *= fleet.rules.tuning.connecting_time
    _promise(fleet, request, ride, pickup)
    if dropoff.shuttle == pickup.shuttle:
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
def _serve(fleet: Fleet, network: Network, request: Request) -> bool:
    party, ride, now, _ = request
    _describe_ride(fleet, request, ride, widen(party.destination), party.departure_min)
    direct = _find_place(fleet, ride, now, np.inf)
    journey = _best_bus_journey(fleet, network, request, direct.cost)
    if journey.last != NONE and _book(fleet, network, request, journey):
        return True
    if direct.shuttle != NONE:
        _describe_ride(fleet, request, ride, widen(party.destination), party.departure_min)
        _promise(fleet, request, ride, direct)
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
        for may_be_late in range(1 if rules.turn_away else 2):
            party.served = party.served or _serve(fleet, network, Request(party, ride, now, may_be_late > 0))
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
