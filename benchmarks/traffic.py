"""The error of the fitted traffic factor, on bookings simulated at a known speed: `python -m benchmarks.traffic`."""

import numpy as np
import pandas as pd

import odmts
from odmts.parameters import TravelSettings
from odmts.period import format_clock

TRUE_FACTOR = 0.65
# Every nth trip, riders for each shuttle, seats, and the longest detour.
SERVICES = {
    "Thin, 4 seats": (40, 8, 4, 0.5),
    "Dense, 4 seats": (2, 20, 4, 0.5),
    "Dense, 8 seats, rides up to twice the drive": (2, 20, 8, 1.0),
    "Not shared": (10, 5, 1, 0.5),
}
RECORDS = {
    "Pickup, dropoff and vehicle": ["Pickup Time", "Dropoff Time", "Vehicle"],
    "Pickup and dropoff": ["Pickup Time", "Dropoff Time"],
    "Request and dropoff": ["Requested Time", "Dropoff Time"],
}
SCATTERS = (0, 0.2)


def bookings(day: odmts.Day, scatter: float) -> pd.DataFrame:
    """To the minute. With `scatter`, each distance is off by about that share, as straight lines are."""
    legs = day.legs
    off = np.random.default_rng(0).lognormal(-(scatter**2) / 2, scatter, len(legs))
    times = {"Requested Time": "ready_min", "Pickup Time": "start_min", "Dropoff Time": "end_min"}
    table = pd.DataFrame({heading: legs[column].round().map(format_clock) for heading, column in times.items()})
    straight_kph = TravelSettings.speed_kph / TRUE_FACTOR / TravelSettings.circuity
    km = day.parties["drive_min"].to_numpy()[legs["party"]] / 60 * straight_kph
    return table.assign(Vehicle=legs["vehicle"], km=km * off)


def fit_error(table: pd.DataFrame, headings: list[str]) -> float:
    """Each ride runs due north from one stop, to a stop of its own."""
    stops = pd.DataFrame(
        {"stop_id": range(len(table) + 1), "lat": 42 + np.append(0, table["km"]) / 111.195, "lon": -84}
    )
    trips = table[headings].assign(origin=0, destination=range(1, len(table) + 1))
    speed_kph = odmts.import_scenario(trips, stops=stops, hubs=["0"]).scenario.travel_settings.speed_kph
    return TravelSettings.speed_kph / speed_kph / TRUE_FACTOR - 1


def main() -> None:
    city = odmts.load_example("ann-arbor")
    city = city.replace(travel_settings=TravelSettings(speed_kph=TravelSettings.speed_kph / TRUE_FACTOR), matrix=None)
    print(f"| Service | Rides | Mean ride over the drive | {' | '.join(RECORDS)} |\n|{'---|' * (3 + len(RECORDS))}")
    for name, (step, riders_each, seats, detour) in SERVICES.items():
        scenario = city.replace(trips=city.period_trips.iloc[::step].assign(passengers=1))
        shuttles = max(len(scenario.trips) // riders_each, 2)
        day = odmts.simulate(scenario, shuttles=shuttles, capacity=seats, max_detour=detour, stop_min=0.5)
        longer = (day.legs["end_min"] - day.legs["start_min"]).sum() / day.parties["drive_min"].sum() - 1
        errors = (
            ", ".join(f"{fit_error(bookings(day, scatter), headings):+.0%}" for scatter in SCATTERS)
            for headings in RECORDS.values()
        )
        print(f"| {name} | {len(day.legs):,} | {longer:+.0%} | {' | '.join(errors)} |", flush=True)


if __name__ == "__main__":
    main()
