"""A scenario as one zip."""

from odmts.inputs.archives import Archive, write_zip
from odmts.inputs.folder import read_scenario_files
from odmts.inputs.gtfs.feed import FEED_FILE
from odmts.inputs.writing import scenario_files
from odmts.scenario import Scenario

TODAY_FILE = FEED_FILE


def scenario_to_zip(scenario: Scenario, today_feed: bytes | None = None) -> bytes:
    """The files of the scenario's folder, with today's GTFS feed where one is given."""
    return write_zip(scenario_files(scenario) | ({TODAY_FILE: today_feed} if today_feed else {}))


def scenario_from_zip(content: bytes, label: str = "The zip") -> Scenario:
    return read_scenario_files(Archive.open(content, label))
