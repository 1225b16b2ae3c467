"""What the dispatcher knows and plans, as the records that its kernels work on.

Stops are numbered among those in use. Costs are in the objective's units, and times in minutes after midnight.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from odmts.support.arrays import Floats, Ints

if TYPE_CHECKING:
    from odmts.day.tuning import Dispatching

Records = NDArray[Any]
Record = Any
NONE = -1
# Rounding may put a time this far past its limit.
SLACK_MIN = 1e-9


def _record(whole: str, real: str) -> np.dtype[Any]:
    fields = [(name, np.float64) for name in real.split()] + [(name, np.int32) for name in whole.split()]
    return np.dtype(fields, align=True)


# A party's bus and rail legs are `Network.bookings[first_booking:end_booking]`. `missed` marks a late or refused one.
# `walk_min` is for walking all the way. Here and below, it is inf where that is not allowed.
PARTY = _record("origin destination seats served missed first_booking end_booking", "departure_min walk_min")
# One party in one shuttle. Party `p` has ride `2 * p` from its origin, and ride `2 * p + 1` from its last hub.
# It boards between `ready_min` and `latest_min`, rides for at most `longest_min`, and arrives by `due_min`.
# One that `is_walked` has no shuttle.
RIDE = _record(
    "origin destination seats shuttle board_visit alight_visit is_walked",
    "ready_min latest_min longest_min due_min minute_cost board_min walk_min",
)
# One boarding or alighting in a plan. Steps in a row at one stop share a visit, and so its `arrive_min`.
# `load` is the riders aboard afterwards. Arriving after `latest_min` would break a promise at this step or a later one.
STEP = _record(
    "ride stop boards load starts_visit", "arrive_min leave_min latest_min depart_min drive_cost riders_cost"
)
# `steps` counts those still to do, and `cost` is theirs. Nothing happens to the shuttle before `next_min`.
SHUTTLE = _record("shift visit steps", "cost next_min on_duty_min")
VISIT = _record("shift stop", "arrive_min leave_min")
# One bus driving one line once. `onward` is that bus's next run, if it starts from where this one ends.
RUN = _record("line onward load", "leave_min arrive_min")
# A bus line has the runs `first_run:end_run`. An existing line has none, and takes `existing_min` with its wait.
LINE = _record("origin destination first_run end_run", "existing_min")
# The best way to a hub: its last line and run, and its arrival. `felt_min` is that plus the penalties for boarding.
LABEL = _record("line run is_settled", "arrive_min felt_min")
# Totals so far. Parties before `asked` have made their request, and those before `answered` have had an answer.
COUNTS = _record("asked answered visits bookings steps last_moved", "")


class Rules(NamedTuple):
    """`drive_min_cost` is what a typical minute of driving costs, and `rider_min_cost` one rider's minute."""

    capacity: int
    bus_seats: int
    stop_min: float
    max_wait_min: float
    max_detour: float
    turn_away: bool
    walk_weight: float
    boarding_min: float
    rider_min_cost: float
    drive_min_cost: float
    tuning: "Dispatching"


class Fleet(NamedTuple):
    """`plans[s, 0]` is the visit that shuttle `s` is at or bound for, and its steps follow. Two last rows are scratch.

    `out_of[a, b]` and `into[b, a]` are both the (minutes, cost) of driving from `a` to `b` and stopping there.
    The minutes leave the stop out.
    """

    shuttles: Records
    plans: Records
    rides: Records
    visits: Records
    counts: Records
    out_of: Floats
    into: Floats
    rules: Rules


class Network(NamedTuple):
    """The lines out of hub `h` are `lines[first_line[h]:first_line[h + 1]]`.

    A booking is a run, or `~line` on an existing line.
    `walk_min` is between each stop and each hub.
    `first_hubs` and `last_hubs` list each stop's candidate hubs. `labels` has a row of hubs for each first hub.
    """

    hub_stop: Ints
    first_hubs: Ints
    last_hubs: Ints
    walk_min: Floats
    first_line: Ints
    lines: Records
    runs: Records
    bookings: Ints
    labels: Records
