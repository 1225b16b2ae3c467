"""A simulated day: what every vehicle and rider did, what that costs, and its JSON form."""

import dataclasses
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from odmts.day.settings import STANDARD_SHARE, DayOptions, DayRates, DaySettings, Funding
from odmts.line_rules import Line
from odmts.modes import SHUTTLE_MODES, Mode, Vehicle
from odmts.parameters import require_known
from odmts.result import LINE_COLUMNS
from odmts.scenario import Scenario
from odmts.support.arrays import Floats, Ints
from odmts.support.files import write_atomically

DAY_FORMAT = 1
# Times that differ by less than this are the same moment.
SAME_MOMENT_MIN = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """Times are minutes after midnight. A *vehicle* is one shift of a shuttle or a bus, numbered from 0.

    `shuttles` is the most that were allowed on duty at once, as the `options` chose it. `frequencies` are the
    buses an hour of each line, in its busiest period, and None for door-to-door service.

    `visits`: vehicle, kind, visit, stop_id, arrive_min, leave_min, and the riders aboard and km of the drive after it.

    `parties`: trip_id, riders, group, origin, destination, departure_min, drive_min (alone, by car), served,
    journey_type, arrival_min, travel_min, wait_min (in all), shuttle_wait_min (the longest for a shuttle), walk_min,
    transfers.

    `legs`, in order: party (its row), mode, origin, destination, ready_min, start_min, end_min, and the vehicle with
    its board and alight visits, which are -1 on foot and on an existing line.

    `runs`, of buses: origin, destination, leave_min, arrive_min, extra (to the headway), loop (its hubs), riders,
    vehicle.
    """

    scenario: Scenario
    options: DayOptions
    shuttles: int
    frequencies: dict[Line, float] | None
    visits: pd.DataFrame
    parties: pd.DataFrame
    legs: pd.DataFrame
    runs: pd.DataFrame

    @cached_property
    def settings(self) -> DaySettings:
        """With the time at a stop set."""
        return self.options.settings.replace(stop_min=self.options.settings.stop_time_min(self.scenario.parameters))

    @property
    def has_design(self) -> bool:
        return self.frequencies is not None

    @cached_property
    def rates(self) -> DayRates:
        """With every rate set."""
        return self.options.rates.filled(self.scenario.parameters)

    def priced(self, **changes: float | None) -> Self:
        """The same day at other rates, or with another fare or number of service days."""
        require_known(changes, DayRates.specs() | Funding.specs())
        return self.under(self.options.replace(**changes))

    def under(self, options: DayOptions) -> Self:
        """The same driving, as the outcome of these options. Their settings must be the day's own."""
        return self if options == self.options else dataclasses.replace(self, options=options)

    @cached_property
    def vehicles(self) -> pd.DataFrame:
        """Each shift's kind, number (from 1 within its kind), start_min, end_min, hours, km, empty_km and cost."""
        visits, vehicle = self.visits, self.visits["vehicle"].to_numpy()
        firsts, lasts = visits[np.diff(vehicle, prepend=-1) != 0], visits[np.diff(vehicle, append=-1) != 0]
        minutes = lasts["leave_min"].to_numpy() - firsts["arrive_min"].to_numpy()
        km, empty_km = np.bincount(vehicle, visits["km"]), np.bincount(vehicle, visits["km"] * (visits["riders"] == 0))
        columns = {
            "kind": firsts["kind"].array,
            "number": firsts.groupby("kind").cumcount().to_numpy() + 1,
            "start_min": firsts["arrive_min"].array,
            "end_min": lasts["leave_min"].array,
            "hours": minutes / 60,
            "km": km,
            "empty_km": empty_km,
            "cost": sum(self.rates.of(kind).dollars(minutes, km) * (firsts["kind"].array == kind) for kind in Vehicle),
        }
        return pd.DataFrame(columns).rename_axis("vehicle")

    @cached_property
    def drives(self) -> pd.DataFrame:
        """From each visit to the next: vehicle, kind, number, origin, destination, start_min, end_min, riders, km."""
        visits, following = self.visits, self.visits.shift(-1)
        drives = visits[["vehicle", "kind"]].assign(
            number=visits["vehicle"].map(self.vehicles["number"]),
            origin=visits["stop_id"],
            destination=following["stop_id"],
            start_min=visits["leave_min"],
            end_min=following["arrive_min"],
            riders=visits["riders"],
            km=visits["km"],
        )
        moves = (following["vehicle"] == visits["vehicle"]) & (drives["origin"] != drives["destination"])
        return drives[moves].reset_index(drop=True)

    @cached_property
    def lines(self) -> pd.DataFrame:
        """The riders on each line, with the columns of `Result.lines`."""
        ends, existing = ["origin", "destination"], self.legs[self.legs["mode"] == Mode.EXISTING]
        riders: dict[Any, Any] = dict.fromkeys(self.scenario.line_rules.existing_min if self.has_design else (), 0)
        riders |= existing.join(self.parties["riders"], on="party").groupby(ends)["riders"].sum().to_dict()
        rows = [(*line, count, True, np.nan) for line, count in riders.items()]
        by_bus, frequencies = self.runs.groupby(ends)[["riders"]].sum().reset_index(), self.frequencies or {}
        rows += [(a, b, count, False, frequencies[a, b]) for a, b, count in _rows(by_bus, *ends, "riders")]
        return pd.DataFrame(rows, columns=LINE_COLUMNS)

    @cached_property
    def is_missed(self) -> "pd.Series[bool]":
        """For each party, whether it was refused, or waited for a shuttle for longer than the standard."""
        return ~self.parties["served"] | (
            self.parties["shuttle_wait_min"] > self.settings.max_wait_min + SAME_MOMENT_MIN
        )

    def on_duty(self, vehicle: Vehicle, minutes: Floats) -> Ints:
        """The vehicles of one kind, and so the drivers, on duty at each of these times."""
        shifts = self.vehicles[self.vehicles["kind"] == vehicle]
        started = np.searchsorted(np.sort(shifts["start_min"]), minutes, side="right")
        return started - np.searchsorted(np.sort(shifts["end_min"]) - SAME_MOMENT_MIN, minutes, side="right")

    def waiting(self, minutes: Floats) -> Ints:
        """The riders at each of these times whose shuttle is overdue by the wait standard, and has not come."""
        legs = self.legs[self.legs["mode"].isin(SHUTTLE_MODES)]
        overdue_min = legs["ready_min"] + self.settings.max_wait_min + SAME_MOMENT_MIN
        late = legs[legs["start_min"] > overdue_min]
        riders = self.parties["riders"].to_numpy()[late["party"]]
        began, ended = (
            np.sort(np.repeat(times.to_numpy(), riders)) for times in (overdue_min[late.index], late["start_min"])
        )
        return np.searchsorted(began, minutes, side="right") - np.searchsorted(ended, minutes, side="right")

    @cached_property
    def figures(self) -> dict[str, float]:
        """Means are over the riders served, and 0 where there are none."""
        return self._money_figures() | self._rider_figures()

    def _money_figures(self) -> dict[str, float]:
        shifts, end_min = self.vehicles, self.scenario.period.end_min
        served, starts_min = int(self.parties["riders"] @ self.parties["served"]), shifts["start_min"].to_numpy()
        cost, hours = float(shifts["cost"].sum()), float(shifts["hours"].sum())
        figures = {
            "operating_cost": cost,
            "cost_per_rider": cost / served if served else 0.0,
            "riders_per_hour": served / hours if hours else 0.0,
            "hours_after_period": float(np.maximum(shifts["end_min"] - np.maximum(starts_min, end_min), 0).sum() / 60),
            "extra_bus_runs": int(self.runs["extra"].sum()),
        }
        loaded = self.drives[(self.drives["kind"] == Vehicle.SHUTTLE) & (self.drives["riders"] > 0)]
        # With the model's own time at each stop, so that the share can be given back to it.
        loaded_min = (loaded["end_min"] - loaded["start_min"] + self.scenario.parameters.stop_min).sum()
        on_duty = {kind: self.on_duty(kind, starts_min) for kind in Vehicle}
        for kind in Vehicle:
            is_own = (shifts["kind"] == kind).to_numpy()
            figures |= {
                f"{kind}_{column}": float(shifts[column].to_numpy() @ is_own)
                for column in ("hours", "km", "empty_km", "cost")
            }
            figures[f"{kind}_fleet"] = int(on_duty[kind].max(initial=0))
        figures["loaded_share"] = float(loaded_min / 60 / figures["shuttle_hours"]) if len(loaded) else 0.0
        return figures | {"peak_drivers": int(np.sum(list(on_duty.values()), axis=0).max(initial=0))}

    def _rider_figures(self) -> dict[str, float]:
        parties, riders, served = self.parties, self.parties["riders"].to_numpy(), self.parties["served"].to_numpy()
        end_min, missed = self.scenario.period.end_min, self.is_missed.to_numpy()
        waits_min = parties["shuttle_wait_min"].to_numpy()
        by_shuttle = int(riders @ (~np.isnan(waits_min) | ~served))

        def of_each_rider(column: str) -> Floats:
            values = np.repeat(parties[column].to_numpy(dtype=float), riders * served)
            return values if len(values) else np.zeros(1)

        return {
            "riders": int(riders.sum()),
            "served_riders": int(riders @ served),
            **{
                f"mean_{name}": float(of_each_rider(name).mean())
                for name in ("travel_min", "wait_min", "drive_min", "transfers")
            },
            "median_travel_min": float(np.median(of_each_rider("travel_min"))),
            "p90_travel_min": float(np.percentile(of_each_rider("travel_min"), 90)),
            "on_time_share": (by_shuttle - int(riders @ missed)) / by_shuttle if by_shuttle else 1.0,
            "late_riders": int(riders @ (missed & served)),
            "longest_wait_min": float(np.nan_to_num(waits_min).max(initial=0)),
            "backlog_riders": int(self.waiting(np.array([end_min]))[0]),
            "last_arrival_min": float(of_each_rider("arrival_min").max()),
            "bus_riders": int(riders @ (parties["journey_type"] == "bus").to_numpy()),
            "riders_who_walk": int(riders @ parties.index.isin(self.legs["party"][self.legs["mode"] == Mode.WALK])),
        }

    @property
    def is_whole_day(self) -> bool:
        return Funding.is_whole_day(self.scenario)

    @property
    def budget(self) -> dict[str, float]:
        """fare_revenue and subsidy, and for a whole day yearly_cost and yearly_subsidy. A peak is never multiplied."""
        funding = self.options.funding
        cost, revenue = self.figures["operating_cost"], funding.fare * self.figures["served_riders"]
        year = {"yearly_cost": cost * funding.service_days, "yearly_subsidy": (cost - revenue) * funding.service_days}
        return {"fare_revenue": revenue, "subsidy": cost - revenue} | (year if self.is_whole_day else {})

    def __repr__(self) -> str:
        figures = self.figures
        fleet = f"{figures['shuttle_fleet']:,} shuttles, {figures['bus_fleet']:,} buses"
        amounts = f"${figures['operating_cost']:,.0f}, {fleet}, mean trip {figures['mean_travel_min']:.1f} min"
        return f"<Day of {self.scenario.name!r} in {self.scenario.period}: {amounts}>"

    @property
    def meets_standard(self) -> bool:
        return self.figures["on_time_share"] >= STANDARD_SHARE

    def to_dict(self) -> dict[str, Any]:
        scenario, parameters = self.scenario, self.scenario.parameters
        vehicles: list[dict[str, Any]] = [{"kind": kind, "visits": []} for kind in self.vehicles["kind"]]
        for vehicle, *visit in _rows(self.visits, "vehicle", "stop_id", "arrive_min", "leave_min"):
            vehicles[vehicle]["visits"].append(visit)
        parties: list[dict[str, Any]] = [
            {"trip_id": trip, "passengers": riders, "served": served, "legs": []}
            for trip, riders, served in _rows(self.parties, "trip_id", "riders", "served")
        ]
        columns = ("party", "mode", "vehicle", "board", "alight", "destination", "start_min", "end_min")
        for party, mode, vehicle, board, alight, stop, start_min, end_min in _rows(self.legs, *columns):
            leg = {"vehicle": vehicle, "board": board, "alight": alight}
            if mode == Mode.WALK:
                leg = {"walk_to": stop}
            elif mode == Mode.EXISTING:
                leg = {"existing_to": stop, "leave_min": start_min, "arrive_min": end_min}
            parties[party]["legs"].append(leg)
        return {
            "format": DAY_FORMAT,
            "scenario_name": scenario.name,
            "synthetic": scenario.synthetic,
            "period": scenario.period.to_dict(),
            "parameters": parameters.to_dict() | {"hub_wait_min": parameters.bus_wait_min},
            "settings": self.settings.to_dict(),
            "rates": self.rates.to_dict(),
            "shuttles": self.shuttles,
            "funding": self.options.funding.to_dict() | self.budget,
            "figures": self.figures,
            "vehicles": vehicles,
            "parties": parties,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False, separators=(",", ":"))

    def save(self, path: str | Path) -> None:
        write_atomically(Path(path), self.to_json().encode())


def _rows(table: pd.DataFrame, *columns: str) -> Any:
    return zip(*(table[column].tolist() for column in columns), strict=True)
