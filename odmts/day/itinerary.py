"""One party's journey in a simulated day, leg by leg."""

from odmts.day.day import Day
from odmts.modes import Mode, Vehicle
from odmts.plan.replay.itinerary import Leg, with_waits


def day_itinerary(day: Day, party: int) -> list[Leg]:
    """The legs and waits of one row of `day.parties`, which must have been served.

    A bus's leg names its line, and a shuttle's the number of its shift. Shuttles that a party changes between are of
    the kind `shuttle`, as neither goes from door to door.
    """
    trip, rides = day.parties.iloc[party], []
    for leg in day.legs[day.legs["party"] == party].to_dict("records"):
        kind = Vehicle.SHUTTLE.value if leg["mode"] == Mode.DIRECT and trip["transfers"] else leg["mode"]
        ride = Leg(kind, [leg["origin"], leg["destination"]], leg["start_min"], leg["end_min"])
        if leg["vehicle"] >= 0:
            visits = day.visits[day.visits["vehicle"] == leg["vehicle"]].iloc[leg["board"] : leg["alight"] + 1]
            name = leg["service"] if kind == Mode.BUS else str(day.vehicles["number"][leg["vehicle"]])
            aboard = int(visits["riders"].iloc[:-1].max())
            ride = ride._replace(stops=visits["stop_id"].tolist(), routes=(name,), riders=aboard)
        rides.append(ride)
    return with_waits(rides, trip["origin"], trip["departure_min"], trip["arrival_min"])
