"""Answering each request as it is made: on foot, by shuttle, by bus, or with several of them, compiled."""

import numpy as np

from odmts.day.insertion_kernel import move_ride
from odmts.day.journey_kernel import (
    Draft,
    Request,
    book,
    draft_direct,
    draft_journey,
    draft_walk,
    no_draft,
    search_journey,
)
from odmts.day.plan_kernel import advance
from odmts.day.state import NONE, Desk, Fleet
from odmts.support.arrays import Record
from odmts.support.compiling import inner_kernel, kernel, spliced_kernel, widen
from odmts.timetable.router import BY_SHUTTLE, Router


@inner_kernel
def _better(desk: Desk, draft: Draft, best: Draft) -> Draft:
    if not draft.cost < best.cost:
        return best
    for leg in range(draft.legs):
        desk.drafts[1, leg] = desk.drafts[0, leg]
    return draft


@inner_kernel
def _doors(router: Router, party: Record, zone: int) -> tuple[int, int]:
    """Where a zone's shuttle would take a party from and to. They are the same where it cannot."""
    doors, first_place = router.zones.doors[zone], len(router.marks)
    start, end = widen(doors[first_place + party.origin].place), widen(doors[first_place + party.destination].place)
    return (start, end) if min(start, end) != NONE else (end, end)


@inner_kernel
def _serve(fleet: Fleet, router: Router, desk: Desk, number: int, now: float) -> bool:
    """Give a party the journey that adds least. A shuttle is late only if the party has no direct way in time."""
    party, tried, may_wait = desk.parties[number], (widen(NONE), widen(NONE)), not fleet.rules.turn_away
    best = _better(desk, draft_walk(fleet, router, desk, party), no_draft(widen(NONE)))
    for zone in range(len(fleet.zones)):
        doors = _doors(router, party, zone)
        if router.may_use[zone] and doors[0] != doors[1] and doors != tried:
            request, tried = Request(number, now, np.bool_(may_wait and (best.is_late or not best.legs))), doors
            best = _better(desk, draft_direct(fleet, router, desk, request, zone, best.cost), best)
    request = Request(number, now, np.bool_(may_wait and (best.is_late or not best.legs)))
    # A shuttle may cost more than the router expected, so a journey that has one is held against the best without.
    for _ in range(2 * (len(router.patterns.calls) + len(router.links) + len(router.zones.exits) > 0)):
        draft = draft_journey(fleet, router, desk, request, best.cost)
        best = _better(desk, draft, best)
        if draft.zone == NONE:
            break
        for zone in range(len(fleet.zones)):
            router.may_use[zone] = False
    if best.legs and _has_room(fleet, desk, best.legs):
        book(fleet, router, desk, request, desk.drafts[1, : best.legs])
    return bool(party.is_served)


@inner_kernel
def _has_room(fleet: Fleet, desk: Desk, legs: int) -> bool:
    return bool(fleet.counts[0].legs + legs <= len(desk.legs) and fleet.counts[0].rides + legs < len(fleet.rides))


@inner_kernel
def _is_crowded(fleet: Fleet, zone: Record) -> bool:
    most_steps = fleet.rules.tuning.mean_steps * (zone.end_shuttle - zone.first_shuttle)
    return bool(zone.steps > most_steps and not fleet.rules.turn_away)


@inner_kernel
def _open_zones(fleet: Fleet, router: Router, also_crowded: bool | np.bool_) -> None:
    for number, zone in enumerate(fleet.zones):
        router.may_use[number] = also_crowded or not (zone.queued or _is_crowded(fleet, zone))


@inner_kernel
def _zone_wanted(fleet: Fleet, router: Router, party: Record, now: float) -> int:
    """The busiest zone of a journey that a party could make if shuttles were free. NONE if it has no such journey."""
    for zone in range(len(fleet.zones)):
        start, end = _doors(router, party, zone)
        if start != end:
            return zone
    wanted = widen(NONE)
    if len(fleet.zones):
        _open_zones(fleet, router, np.bool_(True))
        start_min = max(party.departure_min, now)
        for ride in range(search_journey(fleet, router, party, widen(party.origin), start_min, widen(NONE), np.inf)):
            arrival = router.labels[router.path[ride]]
            if arrival.mode == BY_SHUTTLE and (wanted == NONE or _is_crowded(fleet, fleet.zones[arrival.zone])):
                wanted = widen(arrival.zone)
    return wanted


@inner_kernel
def _refuse(fleet: Fleet, desk: Desk, number: int, zone: int) -> None:
    """Note a ride that a zone failed to give."""
    party, ride = desk.parties[number], fleet.rides[fleet.counts[0].rides]
    ride.party, ride.zone, ride.origin, ride.seats, ride.is_missed = number, zone, party.origin, party.seats, True
    ride.shuttle = ride.board_visit = ride.alight_visit = NONE
    fleet.counts[0].rides = min(fleet.counts[0].rides + 1, len(fleet.rides) - 1)


@spliced_kernel
def _answer(fleet: Fleet, router: Router, desk: Desk, number: int, now: float) -> None:
    """A party that wants a shuttle, and that no plan has room for, is refused or joins that zone's queue."""
    _open_zones(fleet, router, np.bool_(False))
    if _serve(fleet, router, desk, number, now):
        return
    wanted = _zone_wanted(fleet, router, desk.parties[number], now)
    if wanted != NONE and fleet.rules.turn_away:
        _refuse(fleet, desk, number, wanted)
    elif wanted != NONE:
        zone = fleet.zones[wanted]
        if zone.queued:
            desk.parties[zone.last_queued].behind = number
        else:
            zone.first_queued = number
        zone.last_queued, zone.queued = number, zone.queued + 1


@spliced_kernel
def _work_off_queues(fleet: Fleet, router: Router, desk: Desk, now: float) -> None:
    """In the order of asking. A party gives up once its last bus has gone, or if not even idle shuttles can take it."""
    for wanted, zone in enumerate(fleet.zones):
        while zone.queued and not _is_crowded(fleet, zone):
            number = widen(zone.first_queued)
            _open_zones(fleet, router, np.bool_(True))
            if not _serve(fleet, router, desk, number, now):
                if _may_change(fleet) and _zone_wanted(fleet, router, desk.parties[number], now) != NONE:
                    break
                _refuse(fleet, desk, number, wanted)
            zone.first_queued, zone.queued = desk.parties[number].behind, zone.queued - 1
            _advance_all(fleet, now)


@inner_kernel
def _may_change(fleet: Fleet) -> bool:
    """Whether any shuttle has work left, or a zone with a queue has none on duty yet."""
    for zone in fleet.zones:
        on_duty = 0
        for shuttle in fleet.shuttles[zone.first_shuttle : zone.end_shuttle]:
            on_duty += shuttle.shift != NONE
        if zone.steps or (zone.queued and not on_duty):
            return True
    return False


@inner_kernel
def _advance_all(fleet: Fleet, now: float) -> None:
    for shuttle in range(len(fleet.shuttles)):
        if fleet.shuttles[shuttle].next_min <= now:
            advance(fleet, shuttle, now)


@spliced_kernel
def _move_rides(fleet: Fleet, now: float) -> None:
    """Offer the rides that are due soon to the other shuttles, going on from where the last minute stopped."""
    tuning, counts, left = fleet.rules.tuning, fleet.counts[0], fleet.rules.tuning.steps_a_minute
    for _ in range(counts.rides):
        counts.last_moved = (counts.last_moved + 1) % counts.rides
        ride = fleet.rides[counts.last_moved]
        if ride.shuttle != NONE and ride.board_visit == NONE and ride.ready_min <= now + tuning.moving_horizon_min:
            move_ride(fleet, widen(counts.last_moved), now)
            zone = fleet.zones[ride.zone]
            left -= zone.end_shuttle - zone.first_shuttle + zone.steps + 1
            if left <= 0:
                return


@kernel
def dispatch(fleet: Fleet, router: Router, desk: Desk, until: float) -> None:
    """Answer each request before `until` at the moment that it is made, and then improve the plans."""
    counts, parties = fleet.counts[0], desk.parties
    while True:
        is_request = counts.asked < len(parties) and parties[counts.asked].ask_min < until
        now = parties[counts.asked].ask_min if is_request else until
        _advance_all(fleet, now)
        _work_off_queues(fleet, router, desk, now)
        if not is_request:
            break
        _answer(fleet, router, desk, widen(counts.asked), now)
        counts.asked += 1
    _move_rides(fleet, until)
    _advance_all(fleet, until)
