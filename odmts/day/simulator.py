"""Running a day minute by minute."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts import limits
from odmts.costs import vehicle_rates
from odmts.day.control import Areas, ControlRoom, cut_into_areas
from odmts.day.day import SAME_MOMENT_MIN, Day
from odmts.day.dispatch_kernel import dispatch
from odmts.day.logbook import Logbook, write_up
from odmts.day.settings import DayOptions, DaySettings
from odmts.day.state import COUNTS, LABEL, LINE, NONE, PARTY, RIDE, RUN, SHUTTLE, STEP, VISIT, Fleet, Network, Rules
from odmts.day.timetable import build_timetable
from odmts.day.tuning import Tuning
from odmts.modes import Vehicle
from odmts.result import Design
from odmts.scenario import Scenario
from odmts.support.arrays import Floats, Ints

# Keeps the temporary arrays of the travel table small.
_STOPS_IN_A_SLICE = 128
# A ride has two steps, and giving or moving it can send two shuttles elsewhere each time.
_VISITS_FOR_A_RIDE = 8
# A plan can always hold two full loads, each boarding and alighting.
_STEPS_FOR_A_SEAT = 4
# A full plan must not be why a party is refused. The wait standard keeps real plans far shorter than this.
_STEPS_WHEN_TURNING_AWAY = 400
# Where driving costs nothing, a minute of it still counts for this much, so that lateness can be weighed.
_LEAST_DRIVE_MIN_COST = 1e-3


class Trial(NamedTuple):
    """A day that has been driven. Its tables take long to write up, and most fleets that are tried need none."""

    on_time_share: float
    day: Callable[[], Day]


class Simulator:
    """One scenario's trips on the lines of some `designs`, each with the scenario of its own period.

    With no design, shuttles take everyone from door to door. Days may be run for several fleets, also at once.
    """

    def __init__(
        self,
        scenario: Scenario,
        designs: Sequence[tuple[Scenario, Design]] = (),
        settings: DaySettings | None = None,
        *,
        tuning: Tuning | None = None,
    ) -> None:
        self.scenario, self.settings = scenario, settings or DaySettings()
        self._tuning = tuning or Tuning()
        self.stop_min = self.settings.stop_time_min(scenario.parameters)
        every = (each for part, design in designs for each in design.frequencies(part.parameters).items())
        self._frequencies = dict(sorted(every, key=lambda each: each[1])) if designs else None
        self.parties = _form_parties(scenario)
        ends = [scenario.stop_rows(self.parties[end]) for end in ("origin", "destination")]
        limits.SOLVED_STOPS.check(len(np.union1d(*ends)), f"The period {scenario.period}")
        areas = cut_into_areas(scenario, self._tuning.repositioning)
        self._stop_rows = np.unique(np.concatenate([*ends, scenario.stop_rows(scenario.hubs), areas.centre]))
        self._areas = Areas(areas.of_stop[self._stop_rows], self._numbered(areas.centre), areas.stop_share)
        weight = self._tuning.dispatching.driving_weight
        self._out_of, self._drive_min_cost = _travel_table(scenario, self._stop_rows, self.stop_min, weight)
        self._into = self._out_of if scenario.matrix is None else np.ascontiguousarray(self._out_of.transpose(1, 0, 2))
        self._requests = np.zeros(len(self.parties), PARTY)
        self._requests["origin"], self._requests["destination"] = map(self._numbered, ends)
        self._requests["seats"], self._requests["departure_min"] = self.parties["riders"], self.parties["departure_min"]
        self._requests["walk_min"] = scenario.walk_min(*ends)
        self._timetable = build_timetable(designs, self.settings.bus_seats, self.stop_min, self._tuning.timetabling)
        self._network, self._run_rows = self._build_network()

    def run(self, shuttles: int, check: Callable[[], None] = lambda: None) -> Trial:
        """The day with at most this many shuttles on duty at once, at the rates that its parameters give.

        `check` is called in each simulated minute, and may raise to stop it.
        """
        period, parties = self.scenario.period, self._requests.copy()
        fleet, network = self._new_fleet(shuttles), self._network
        most_bookings = len(parties) * min(len(network.lines), len(network.hub_stop))
        network = network._replace(
            runs=network.runs.copy(), labels=network.labels.copy(), bookings=np.empty(most_bookings, np.int32)
        )
        least_shift_min = min(self.settings.least_shift_min, 60 * period.hours)
        control = ControlRoom(
            self._areas, least_shift_min, least_shift_min == 60 * period.hours, self._tuning, self.settings.seed
        )
        now = float(period.start_min)
        while now < period.end_min:
            check()
            fleet = _with_room(fleet)
            control.manage(fleet, parties, now)
            now = min(now + 1, period.end_min)
            dispatch(fleet, network, parties, now)
        while fleet.counts["steps"][0] or fleet.counts["answered"][0] < len(parties):
            check()
            fleet = _with_room(fleet)
            now = control.wind_down(fleet, now)
            dispatch(fleet, network, parties, now)
        control.close(fleet, period.end_min)
        # A copy, so that the trial does not hold on to the spare room.
        visits = fleet.visits[: fleet.counts["visits"][0]].copy()
        return self._trial(shuttles, Logbook(self._stop_rows, visits, fleet.rides, parties, network))

    def _trial(self, shuttles: int, log: Logbook) -> Trial:
        @cache
        def day() -> Day:
            runs = self._timetable.iloc[self._run_rows].assign(riders=log.network.runs["load"])
            tables = write_up(self.scenario, self.stop_min, self.parties, runs, log)
            return Day(self.scenario, DayOptions(self.settings), shuttles, self._frequencies, *tables)

        # An existing line can bring riders to their shuttle sooner than was booked, which only the tables show.
        if self.scenario.line_rules.existing:
            return Trial(day().figures["on_time_share"], day)
        return Trial(log.on_time_share(self.settings.max_wait_min + SAME_MOMENT_MIN), day)

    @property
    def area_count(self) -> int:
        return len(self._areas.centre)

    def _numbered(self, stop_rows: Ints) -> Ints:
        return np.searchsorted(self._stop_rows, stop_rows)

    def _new_fleet(self, size: int) -> Fleet:
        parameters, settings, tuning = self.scenario.parameters, self.settings, self._tuning.dispatching
        shuttles, rides = np.zeros(size, SHUTTLE), np.zeros(2 * len(self._requests), RIDE)
        shuttles["shift"] = shuttles["visit"] = rides["shuttle"] = rides["board_visit"] = rides["alight_visit"] = NONE
        rides["seats"] = np.repeat(self._requests["seats"], 2)
        rules = Rules(
            capacity=parameters.capacity,
            bus_seats=settings.bus_seats,
            stop_min=self.stop_min,
            max_wait_min=settings.max_wait_min,
            max_detour=parameters.max_detour,
            turn_away=settings.turn_away,
            walk_weight=parameters.walk_weight,
            boarding_min=parameters.boarding_penalty_min,
            rider_min_cost=parameters.objective(0.0, 1.0),
            drive_min_cost=self._drive_min_cost,
            tuning=tuning,
        )
        most_steps = (
            _STEPS_WHEN_TURNING_AWAY
            if settings.turn_away
            else max(tuning.most_steps, _STEPS_FOR_A_SEAT * parameters.capacity)
        )
        plans = np.zeros((size + 2, 1 + most_steps), STEP)
        return Fleet(shuttles, plans, rides, np.zeros(0, VISIT), np.zeros(1, COUNTS), self._out_of, self._into, rules)

    def _build_network(self) -> tuple[Network, Ints]:
        """The network, and the row of the timetable that each of its runs is."""
        scenario, table, parameters = self.scenario, self._timetable, self.scenario.parameters
        hub = {name: number for number, name in enumerate(scenario.hubs)}
        existing = {
            (hub[a], hub[b]): minutes
            for (a, b), minutes in scenario.line_rules.existing_min.items()
            if self._frequencies is not None
        }
        run_ends = list(zip(table["origin"].map(hub).tolist(), table["destination"].map(hub).tolist(), strict=True))
        ends = sorted({*run_ends, *existing})
        line_of = {line: number for number, line in enumerate(ends)}
        run_line = np.array([line_of[line] for line in run_ends], dtype=int)
        rows = np.lexsort((table["leave_min"], run_line))
        lines, runs = np.zeros(len(ends), LINE), np.zeros(len(rows), RUN)
        lines["origin"], lines["destination"] = np.array(ends, dtype=int).reshape(-1, 2).T
        runs["line"] = run_line[rows]
        runs["leave_min"], runs["arrive_min"] = table["leave_min"].iloc[rows], table["arrive_min"].iloc[rows]
        lines["first_run"], lines["end_run"] = (
            np.searchsorted(runs["line"], np.arange(len(ends)), side) for side in ("left", "right")
        )
        lines["existing_min"] = [parameters.bus_wait_min + existing.get(line, np.inf) for line in ends]
        goes_on = (table["shift"].shift(-1) == table["shift"]) & (table["origin"].shift(-1) == table["destination"])
        runs["onward"] = np.where(goes_on, np.roll(np.argsort(rows), -1), NONE)[rows]

        hub_stop = self._numbered(scenario.stop_rows(scenario.hubs))
        first_hubs, last_hubs = (
            np.ascontiguousarray(np.argsort(travel[:, hub_stop, 0], axis=1, kind="stable")[:, : count if ends else 0])
            for travel, count in ((self._out_of, parameters.first_hubs), (self._into, parameters.last_hubs))
        )
        first_line = np.searchsorted(lines["origin"], np.arange(len(hub) + 1))
        labels = np.zeros((first_hubs.shape[1], len(hub)), LABEL)
        walk_min = scenario.walk_min(self._stop_rows[:, None], self._stop_rows[hub_stop])
        bookings = np.zeros(0, np.int32)
        return Network(hub_stop, first_hubs, last_hubs, walk_min, first_line, lines, runs, bookings, labels), rows


def _form_parties(scenario: Scenario) -> pd.DataFrame:
    """The period's trips in order of departure, each split into full shuttles and a remainder."""
    trips, capacity = scenario.period_trips.sort_values("departure_min", kind="stable"), scenario.parameters.capacity
    limits.SOLVED_RIDERS.check(trips["passengers"].sum(), f"The period {scenario.period}")
    parties = trips.loc[trips.index.repeat(-(-trips["passengers"] // capacity))]
    riders = (parties["passengers"] - capacity * parties.groupby(level=0).cumcount()).clip(upper=capacity)
    columns = ["trip_id", "riders", "group", "origin", "destination", "departure_min"]
    drive_min, _ = scenario.driving.between(*(scenario.stop_rows(parties[end]) for end in ("origin", "destination")))
    return parties.assign(riders=riders.to_numpy())[columns].assign(drive_min=drive_min).reset_index(drop=True)


def _travel_table(scenario: Scenario, stop_rows: Ints, stop_min: float, weight: float) -> tuple[Floats, float]:
    """The (minutes, cost) between stops, side by side for one cache line, and the cost of a typical minute of driving.

    The cost includes the stop at the end, whose time is worth as much as that of driving.
    """
    rates = vehicle_rates(scenario.parameters, Vehicle.SHUTTLE).times(scenario.parameters.objective(1.0, 0.0) * weight)
    # Between stops that are chosen with no regard to the trips.
    sample = np.arange(0, len(scenario.stops), 1 + len(scenario.stops) // _STOPS_IN_A_SLICE)
    minutes, km = (float(values.sum()) for values in scenario.driving.between(sample[:, None], sample))
    drive_min_cost = max(rates.dollars(minutes, km) / minutes if minutes else 0.0, _LEAST_DRIVE_MIN_COST)
    table = np.empty((len(stop_rows), len(stop_rows), 2))
    for low in range(0, len(stop_rows), _STOPS_IN_A_SLICE):
        rows = slice(low, low + _STOPS_IN_A_SLICE)
        drive_min, drive_km = scenario.driving.between(stop_rows[rows, None], stop_rows)
        table[rows, :, 0], table[rows, :, 1] = drive_min, rates.dollars(drive_min, drive_km) + stop_min * drive_min_cost
    np.fill_diagonal(table[:, :, 1], 0)
    return table, drive_min_cost


def _with_room(fleet: Fleet) -> Fleet:
    """With space for every visit that one more call of the control room and the dispatcher could begin."""
    most = int(fleet.counts["visits"][0]) + _VISITS_FOR_A_RIDE * len(fleet.rides) + 2 * len(fleet.shuttles)
    if most <= len(fleet.visits):
        return fleet
    visits = np.zeros(2 * most, VISIT)
    visits[: fleet.counts["visits"][0]] = fleet.visits[: fleet.counts["visits"][0]]
    return fleet._replace(visits=visits)
