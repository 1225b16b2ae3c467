"""One party's journey in a simulated day, leg by leg."""

from odmts.day.day import Day
from odmts.plan.replay.itinerary import Leg, with_waits


def day_itinerary(day: Day, party: int) -> list[Leg]:
    """The legs and waits of one row of `day.parties`, which must have been served."""
    rides = []
    for leg in day.legs[day.legs["party"] == party].to_dict("records"):
        ride = Leg(leg["mode"], [leg["origin"], leg["destination"]], leg["start_min"], leg["end_min"])
        if leg["vehicle"] >= 0:
            visits = day.visits[day.visits["vehicle"] == leg["vehicle"]].iloc[leg["board"] : leg["alight"] + 1]
            number, aboard = day.vehicles["number"][leg["vehicle"]], int(visits["riders"].iloc[:-1].max())
            ride = ride._replace(stops=visits["stop_id"].tolist(), routes=(str(number),), riders=aboard)
        rides.append(ride)
    trip = day.parties.iloc[party]
    return with_waits(rides, trip["origin"], trip["departure_min"], trip["arrival_min"])
