"""Drafting a party's journeys, pricing them with what real shuttles offer, and booking one, compiled."""

from typing import NamedTuple

import numpy as np

from odmts.day.insertion_kernel import Offer, accept, best_offer, no_offer
from odmts.day.plan_kernel import begin_shift
from odmts.day.state import NONE, SLACK_MIN, Desk, Fleet
from odmts.support.arrays import Record, Records
from odmts.support.compiling import inner_kernel, spliced_kernel, widen
from odmts.timetable.router import BY_BUS, BY_LINK, BY_SHUTTLE, ON_FOOT, Router
from odmts.timetable.search_kernel import Ask, find_journey


class Request(NamedTuple):
    """The party of this `number`, answered `now`. Only if it `may_be_late` can it be kept waiting too long."""

    number: int
    now: float
    may_be_late: bool | np.bool_


class Draft(NamedTuple):
    """A journey of so many `legs`, or none. `zone` is that of its first shuttle, or of one that it failed to get."""

    cost: float
    legs: int
    zone: int
    is_late: bool | np.bool_


@inner_kernel
def no_draft(zone: int) -> Draft:
    return Draft(np.inf, widen(0), zone, np.bool_(False))


@inner_kernel
def _describe_ride(fleet: Fleet, router: Router, party: Record, leg: Record) -> Record:
    """The next ride, as a leg by shuttle that is on time. It counts once `counts.rides` has grown past it."""
    ride, rules = fleet.rides[fleet.counts[0].rides], fleet.rules
    ride.origin, ride.destination = leg.origin - len(router.marks), leg.destination - len(router.marks)
    ride.seats, ride.minute_cost = party.seats, rules.rider_min_cost * party.seats
    ride.shuttle = ride.board_visit = ride.alight_visit = ride.offered_at = NONE
    ride.ready_min, ride.latest_min = leg.ready_min, leg.ready_min + rules.max_wait_min
    ride.longest_min = (1 + rules.max_detour) * (fleet.out_of[ride.origin, ride.destination, 0] + rules.stop_min)
    ride.soonest_min, ride.due_min, ride.is_missed = -np.inf, np.inf, False
    return ride


@spliced_kernel
def _offer(fleet: Fleet, router: Router, now: float, most_cost: float) -> Offer:
    """The cheapest place for the next ride, in any open zone that holds both its ends.

    If nothing on duty can take a ride that was booked ahead, a shuttle may start its shift with it.
    """
    number, rules, best = widen(fleet.counts[0].rides), fleet.rules, no_offer(most_cost)
    ride, spare = fleet.rides[number], widen(NONE)
    for zone in range(len(fleet.zones)):
        if router.may_use[zone] and fleet.serves[zone, ride.origin] and fleet.serves[zone, ride.destination]:
            best = best_offer(fleet, number, zone, now, best)
            if best.shuttle == NONE and rules.is_booked_ahead and ride.ready_min >= now:
                for shuttle in range(widen(fleet.zones[zone].first_shuttle), widen(fleet.zones[zone].end_shuttle)):
                    if fleet.shuttles[shuttle].shift == NONE and not fleet.shuttles[shuttle].is_held:
                        spare = shuttle
    ride_min = rules.stop_min + fleet.out_of[ride.origin, ride.destination, 0]
    cost = fleet.out_of[ride.origin, ride.destination, 1] + ride.minute_cost * ride_min
    cost += rules.tuning.call_in_drive_min * rules.drive_min_cost
    if best.shuttle == NONE and spare != NONE and cost < most_cost and ride.ready_min + ride_min <= ride.due_min:
        return Offer(cost, spare, widen(0), widen(0), ride.ready_min, ride.ready_min + ride_min)
    return best


@inner_kernel
def _place_ride(
    fleet: Fleet, router: Router, desk: Desk, request: Request, leg: Record, due_min: float, most_cost: float
) -> float:
    """Find a leg's shuttle, by `due_min` if one can make that, and late only if none is on time. Return its cost."""
    ride = _describe_ride(fleet, router, desk.parties[request.number], leg)
    boarding_cost, offer = ride.minute_cost * fleet.rules.boarding_min, no_offer(0.0)
    for attempt in range(due_min == np.inf, 2 + request.may_be_late):
        ride.due_min = due_min if attempt == 0 else np.inf
        ride.latest_min = np.inf if attempt == 2 else ride.latest_min
        offer = _offer(fleet, router, request.now, np.inf if request.may_be_late else most_cost - boarding_cost)
        if offer.shuttle != NONE:
            leg.shuttle, leg.zone = offer.shuttle, fleet.shuttles[offer.shuttle].zone
            leg.board, leg.alight = offer.boards_after, offer.alights_after
            leg.board_min, leg.arrive_min = offer.board_min, offer.arrive_min
            return float(offer.cost + boarding_cost)
    return np.inf


@inner_kernel
def _start_leg(leg: Record, mode: int, origin: int, destination: int, clock_min: float, walk_min: float) -> None:
    leg.mode, leg.origin, leg.destination, leg.shuttle, leg.is_seated = mode, origin, destination, NONE, False
    leg.walk_min = leg.change_min = walk_min
    leg.ready_min = leg.board_min = leg.arrive_min = clock_min + walk_min


@inner_kernel
def _is_late(fleet: Fleet, leg: Record) -> np.bool_:
    return np.bool_(leg.board_min > leg.ready_min + fleet.rules.max_wait_min + SLACK_MIN)


@inner_kernel
def draft_walk(fleet: Fleet, router: Router, desk: Desk, party: Record) -> Draft:
    if party.walk_min == np.inf:
        return no_draft(widen(NONE))
    end = len(router.marks) + widen(party.destination)
    _start_leg(desk.drafts[0, 0], widen(ON_FOOT), end, end, party.departure_min, party.walk_min)
    cost = fleet.rules.rider_min_cost * party.seats * fleet.rules.walk_weight * party.walk_min
    return Draft(cost, widen(1), widen(NONE), np.bool_(False))


@spliced_kernel
def draft_direct(fleet: Fleet, router: Router, desk: Desk, request: Request, zone: int, most_cost: float) -> Draft:
    """One shuttle, between a zone's doors to the party's two ends."""
    party, legs, first_place = desk.parties[request.number], desk.drafts[0], len(router.marks)
    end = first_place + widen(party.destination)
    door, last_door = router.zones.doors[zone, first_place + party.origin], router.zones.doors[zone, end]
    points = first_place + widen(door.place), first_place + widen(last_door.place)
    _start_leg(legs[0], widen(BY_SHUTTLE), *points, party.departure_min, door.walk_min)
    cost = fleet.rules.rider_min_cost * party.seats * fleet.rules.walk_weight * (door.walk_min + last_door.walk_min)
    cost += _place_ride(fleet, router, desk, request, legs[0], np.inf, most_cost - cost)
    _start_leg(legs[1], widen(ON_FOOT), end, end, legs[0].arrive_min, last_door.walk_min)
    return Draft(cost, widen(2), zone, _is_late(fleet, legs[0])) if cost < np.inf else no_draft(zone)


@inner_kernel
def search_journey(
    fleet: Fleet, router: Router, party: Record, origin: int, start_min: float, zone: int, most_cost: float
) -> int:
    minute_cost = fleet.rules.rider_min_cost * party.seats
    times = start_min, start_min + fleet.rules.max_trip_min + SLACK_MIN, most_cost / minute_cost
    return find_journey(
        router,
        Ask(origin, widen(party.destination), *times, widen(party.seats), zone, 1 / minute_cost, widen(party.guide)),
    )


@spliced_kernel
def draft_journey(fleet: Fleet, router: Router, desk: Desk, request: Request, most_cost: float) -> Draft:
    """The journey that the router expects most of. From where a real shuttle sets the party down, it is asked again."""
    party, rules, legs, first_place = desk.parties[request.number], fleet.rules, desk.drafts[0], len(router.marks)
    minute_cost, clock_min = rules.rider_min_cost * party.seats, party.departure_min
    cost, count, first_zone = 0.0, widen(0), widen(NONE)
    is_late: np.bool_ = np.bool_(False)
    start_min = max(clock_min, request.now)
    rides = search_journey(fleet, router, party, widen(party.origin), start_min, widen(NONE), most_cost)
    ride, calls = 0, router.patterns.calls
    while ride < rides and cost < most_cost and count + 1 < len(legs):
        arrival, leg = router.labels[router.path[ride]], legs[count]
        origin = calls[arrival.board].stop if arrival.mode == BY_BUS else arrival.board
        _start_leg(leg, widen(arrival.mode), widen(origin), widen(arrival.point), clock_min, arrival.walk_min)
        leg.change_min, leg.is_seated = arrival.change_min, arrival.is_seated
        ride, count, cost = ride + 1, count + 1, cost + minute_cost * rules.walk_weight * arrival.walk_min
        if arrival.mode != BY_SHUTTLE:
            leg.board, leg.alight, leg.arrive_min = arrival.board, arrival.alight, arrival.clock_min
            cost += minute_cost * (leg.arrive_min - leg.ready_min + rules.boarding_min * (not leg.is_seated))
            if arrival.mode == BY_BUS:
                leg.board_min, paid_min = calls[leg.board].leave_min, desk.paid_until_min[calls[leg.board].vehicle]
                cost += rules.bus_min_cost * max(leg.arrive_min - paid_min, 0.0)
            clock_min = leg.arrive_min
            continue
        following, due_min = router.labels[router.path[min(ride, rides - 1)]], np.inf
        if following.mode == BY_BUS:
            due_min = calls[following.board].leave_min - following.change_min
        cost += _place_ride(fleet, router, desk, request, leg, due_min, most_cost - cost)
        first_zone = widen(arrival.zone) if first_zone == NONE or cost == np.inf else first_zone
        clock_min, is_late = leg.arrive_min, np.bool_(is_late | _is_late(fleet, leg))
        if cost < most_cost and ride < rides:
            fleet.shuttles[leg.shuttle].is_held, place = True, widen(leg.destination) - first_place
            ride, rides = 0, search_journey(fleet, router, party, place, clock_min, widen(leg.zone), most_cost - cost)
    for leg in legs[:count]:
        if leg.shuttle != NONE:
            fleet.shuttles[leg.shuttle].is_held = False
    if not rides or ride < rides or cost == np.inf:
        return no_draft(first_zone)
    end, walk_min = first_place + widen(party.destination), router.search[0].last_walk_min
    _start_leg(legs[count], widen(ON_FOOT), end, end, clock_min, walk_min)
    return Draft(cost + minute_cost * rules.walk_weight * walk_min, count + 1, first_zone, is_late)


@inner_kernel
def book(fleet: Fleet, router: Router, desk: Desk, request: Request, legs: Records) -> None:
    """Take the seats and the shuttles of a journey. A shuttle that leads to anything but a bus must keep its time."""
    party, counts, rules = desk.parties[request.number], fleet.counts[0], fleet.rules
    party.is_served, party.first_leg, party.end_leg = True, counts.legs, counts.legs + len(legs)
    for number in range(len(legs)):
        leg = legs[number]
        if leg.mode == BY_BUS:
            last = router.patterns.calls[leg.alight]
            for call in range(leg.board, leg.alight):
                router.room[call] -= party.seats
            desk.paid_until_min[last.vehicle] = max(desk.paid_until_min[last.vehicle], last.arrive_min)
        elif leg.mode == BY_SHUTTLE:
            ride, following = _describe_ride(fleet, router, party, leg), legs[number + 1]
            ride.party, ride.zone, ride.is_missed = request.number, leg.zone, _is_late(fleet, leg)
            leg.ride = counts.rides
            if ride.is_missed:
                ride.latest_min = leg.board_min + rules.tuning.promise_slack * rules.max_wait_min
            if following.mode == BY_BUS:
                ride.due_min = max(following.board_min - following.change_min, leg.arrive_min)
                ride.minute_cost *= rules.tuning.connecting_time
            elif following.mode in (BY_LINK, BY_SHUTTLE):
                ride.soonest_min = ride.due_min = leg.arrive_min
            if fleet.shuttles[leg.shuttle].shift == NONE:
                begin_shift(fleet, widen(leg.shuttle), widen(ride.origin), leg.ready_min)
            offer = Offer(0.0, widen(leg.shuttle), widen(leg.board), widen(leg.alight), leg.board_min, leg.arrive_min)
            accept(fleet, widen(counts.rides), offer, request.now)
            counts.rides += 1
        desk.legs[counts.legs] = leg
        counts.legs += 1
