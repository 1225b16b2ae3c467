"""The control room: each minute it rosters every zone's shuttles, and now and then it moves the idle ones."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from odmts.day.areas import Areas
from odmts.day.moving_kernel import find_reaches, send_toward
from odmts.day.roster_kernel import OUTLOOK, Control, roster
from odmts.day.state import NONE, Fleet
from odmts.day.tuning import Tuning

# Among shuttles that are near enough, the nearer is chosen by this share of its minutes.
_NEARNESS = 1e-3


class ControlRoom:
    def __init__(
        self, fleet: Fleet, zones: list[Areas], least_shift_min: float, is_one_shift: bool, tuning: Tuning, seed: int
    ) -> None:
        outlooks, shape = (
            np.zeros(len(zones), OUTLOOK),
            (len(zones), max((len(each.centre) for each in zones), default=0)),
        )
        area_of, centres, stop_share = (
            np.zeros(fleet.serves.shape, np.int64),
            np.zeros(shape, np.int64),
            np.zeros(shape),
        )
        for zone, areas in enumerate(zones):
            outlooks["areas"][zone] = count = len(areas.centre)
            area_of[zone], centres[zone, :count], stop_share[zone, :count] = areas
        self._control = Control(
            outlooks=outlooks,
            area_of=area_of,
            centres=centres,
            stop_share=stop_share,
            demand=np.zeros(shape),
            needs=np.zeros((len(zones), tuning.rostering.memory_min), np.int64),
            least_shift_min=float(least_shift_min),
            is_one_shift=is_one_shift,
            rostering=tuning.rostering,
            moving=tuning.repositioning,
        )
        self._random, self._spare = np.random.default_rng(seed), np.zeros(len(fleet.shuttles), np.int64)
        self._seen = self._minutes = 0

    def manage(self, fleet: Fleet, now: float) -> None:
        """Call it at the start of each minute of the period."""
        control, draws = self._control, self._random.random(2)
        roster(fleet, control, self._seen, self._minutes, now, draws[0], self._spare)
        if self._minutes % control.moving.every_min == 0 and not fleet.rules.is_booked_ahead:
            for zone in range(len(fleet.zones)):
                self._reposition(fleet, zone, now, draws[1])
        self._seen, self._minutes = int(fleet.counts["rides"][0]), self._minutes + 1

    def wind_down(self, fleet: Fleet, now: float) -> float:
        """After the period, let idle shuttles go unless parties are queueing. Return the next minute that matters."""
        if not fleet.zones["queued"].any():
            roster(fleet, self._control, int(fleet.counts["rides"][0]), NONE, now, 0.0, self._spare)
        next_min = float(fleet.shuttles["next_min"].min())
        return max(now + 1, next_min) if next_min < np.inf else now + 1

    def close(self, fleet: Fleet, end_min: float) -> None:
        """End the shifts that are left, each as soon as its work and its least length allow."""
        left = fleet.shuttles[fleet.shuttles["shift"] != NONE]
        least_min = np.maximum(left["on_duty_min"] + self._control.least_shift_min, end_min)
        fleet.visits["leave_min"][left["visit"]] = np.maximum(fleet.visits["leave_min"][left["visit"]], least_min)

    def _reposition(self, fleet: Fleet, zone: int, now: float, draw: float) -> None:
        """Assign the shuttles that are free, or nearly, to the requests expected next."""
        free, targets, reach_min = find_reaches(fleet, self._control, zone, now, draw)
        if len(targets):
            beyond_min = np.maximum(reach_min - self._control.moving.cover * fleet.rules.max_wait_min, 0)
            rows, columns = linear_sum_assignment(beyond_min + _NEARNESS * reach_min)
            send_toward(fleet, self._control, zone, free[rows], targets[columns], now)
