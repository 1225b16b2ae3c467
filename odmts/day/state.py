"""What the dispatcher knows and plans, as the records that its kernels work on.

Shuttles drive between *places*, which are the scenario's stops in use, as the router numbers them. Costs are in the
objective's units, and times in minutes after midnight.
"""

from typing import TYPE_CHECKING, NamedTuple

from odmts.support.arrays import Floats, Records, record

if TYPE_CHECKING:
    from odmts.day.tuning import Dispatching

NONE = -1
# Rounding may put a time this far past its limit.
SLACK_MIN = 1e-9

# A party's journey is `Desk.legs[first_leg:end_leg]`. `walk_min` is for walking all the way, and inf where it may not.
# One that waits for an answer is in a zone's queue, ahead of the party `behind`. `guide` is its row of the router's.
PARTY = record("origin destination seats guide first_leg end_leg behind", "departure_min ask_min walk_min", "is_served")
# One party in one shuttle. It boards between `ready_min` and `latest_min`, rides for at most `longest_min`, and arrives
# between `soonest_min` and `due_min`. One that `is_missed` is late, or was refused and has no shuttle. When
# `Fleet.counts.changes` was `offered_at`, no other shuttle could take it for less than `offered_cost`.
RIDE = record(
    "party zone origin destination seats shuttle board_visit alight_visit offered_at",
    "ready_min latest_min longest_min soonest_min due_min minute_cost board_min offered_cost",
    "is_missed",
)
# A walk of `walk_min` to the point `origin`, and then a ride to the point `destination`. On foot there is only the
# walk. `board` and `alight` are a bus's calls, or the steps of its `shuttle` that the ride is offered after.
# A rider leaves the leg before at least `change_min` ahead of this one.
LEG = record(
    "mode origin destination board alight shuttle zone ride",
    "walk_min change_min ready_min board_min arrive_min",
    "is_seated",
)
# One boarding or alighting in a plan. Steps in a row at one stop share a visit, and so its `arrive_min`.
# `load` is the riders aboard afterwards. Arriving after `latest_min` would break a promise at this step or a later one.
STEP = record("ride stop boards load starts_visit", "arrive_min leave_min latest_min depart_min drive_cost riders_cost")
# `steps` counts those still to do, and `cost` is theirs. Nothing happens to the shuttle before `next_min`.
# One that `is_held` has been offered to the journey being drafted.
SHUTTLE = record("zone shift visit steps changed_at", "cost next_min on_duty_min", "is_held")
# A zone has the shuttles `first_shuttle:end_shuttle`, with `steps` still to do. `queued` parties wait for room there.
ZONE = record("first_shuttle end_shuttle steps queued first_queued last_queued", "")
VISIT = record("shift zone stop", "arrive_min leave_min")
# Totals so far. Parties before `asked` have made their request. `changes` are those to any shuttle's plan.
COUNTS = record("asked visits shifts rides legs changes last_moved", "")


class Rules(NamedTuple):
    """`drive_min_cost` is what a typical minute of a shuttle's driving costs, and `rider_min_cost` one rider's minute.

    `bus_min_cost` is for keeping a bus on duty. Where each ride `is_booked_ahead`, a shuttle may be called in for it.
    """

    capacity: int
    stop_min: float
    max_wait_min: float
    max_detour: float
    max_trip_min: float
    turn_away: bool
    walk_weight: float
    boarding_min: float
    rider_min_cost: float
    drive_min_cost: float
    bus_min_cost: float
    is_booked_ahead: bool
    tuning: "Dispatching"


class Fleet(NamedTuple):
    """`plans[s, 0]` is the visit that shuttle `s` is at or bound for, and its steps follow. Two last rows are scratch.

    `out_of[a, b]` and `into[b, a]` are both the (minutes, cost) of driving from `a` to `b` and stopping there.
    The minutes leave the stop out. `serves[zone, place]` says where each zone's shuttles may go.
    """

    shuttles: Records
    zones: Records
    serves: Records
    plans: Records
    rides: Records
    visits: Records
    counts: Records
    out_of: Floats
    into: Floats
    rules: Rules


class Desk(NamedTuple):
    """The parties, and the `legs` that are booked for them. `drafts` has the journey being priced, and the best so far.

    `paid_until_min` is how long each bus is on duty for the riders booked so far.
    """

    parties: Records
    legs: Records
    drafts: Records
    paid_until_min: Floats
