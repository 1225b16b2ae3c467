"""The scenario folder: read it, and write it in its clean form."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from odmts.line_rules import LineRules
from odmts.parameters import Parameters, TravelSettings
from odmts.period import Period, format_clock, parse_clock
from odmts.scenario import Scenario
from odmts.travel import TravelMatrix


def load_scenario(folder: str | Path) -> Scenario:
    folder = Path(folder)
    config = tomllib.loads((folder / "scenario.toml").read_text(encoding="utf-8"))
    stops = pd.read_csv(folder / "stops.csv", dtype=str, keep_default_na=False)
    stops = stops.astype({"stop_lat": float, "stop_lon": float}).assign(is_hub=stops["is_hub"] == "1")
    trips = pd.read_csv(folder / "trips.csv", dtype=str, keep_default_na=False).astype({"passengers": int})
    trips["departure_min"] = trips["departure"].map(parse_clock)
    matrix = None
    if (folder / "travel.csv").exists():
        pairs = pd.read_csv(folder / "travel.csv", dtype={"origin": str, "destination": str}, keep_default_na=False)
        cells = tuple(pd.Index(stops["stop_id"]).get_indexer(pd.Index(pairs[end])) for end in ("origin", "destination"))
        minutes, km = np.zeros((2, len(stops), len(stops)))
        minutes[cells], km[cells] = pairs["minutes"], pairs["km"]
        matrix = TravelMatrix(minutes, km)
    return Scenario(
        name=config.get("name", folder.name),
        stops=stops,
        trips=trips,
        period=Period.between(**Period().to_dict() | config.get("period", {})),
        parameters=Parameters.from_dict(config.get("parameters", {})),
        travel_settings=TravelSettings.from_dict(config.get("travel", {})),
        matrix=matrix,
        line_rules=LineRules.from_dict(config.get("line_rules", {})),
        synthetic=config.get("synthetic", False),
        source=config.get("source", ""),
    )


def save_scenario(scenario: Scenario, folder: str | Path) -> None:
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    config = {
        "format": 1,
        "name": scenario.name,
        "synthetic": scenario.synthetic,
        "source": scenario.source,
        "period": scenario.period.to_dict(),
        "travel": scenario.travel_settings.to_dict(),
        "parameters": scenario.parameters.to_dict(),
    }
    if scenario.line_rules != LineRules():
        config["line_rules"] = scenario.line_rules.to_dict()
    (folder / "scenario.toml").write_text(tomli_w.dumps(config), encoding="utf-8")
    scenario.stops.astype({"is_hub": int}).to_csv(folder / "stops.csv", index=False)
    trips = scenario.trips.rename(columns={"departure_min": "departure"})
    trips["departure"] = [format_clock(minute, seconds=True) for minute in trips["departure"]]
    trips.to_csv(folder / "trips.csv", index=False)
    if scenario.matrix is not None:
        pairs = pd.MultiIndex.from_product([scenario.stops["stop_id"]] * 2, names=["origin", "destination"])
        values = {"minutes": scenario.matrix.minutes.ravel(), "km": scenario.matrix.km.ravel()}
        pd.DataFrame(values, index=pairs).to_csv(folder / "travel.csv")
