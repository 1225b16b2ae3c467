"""A scenario as one zip."""

from odmts.inputs.archives import Archive, write_zip
from odmts.inputs.folder import read_scenario_files
from odmts.inputs.writing import scenario_files
from odmts.scenario import Scenario


def scenario_to_zip(scenario: Scenario) -> bytes:
    return write_zip(scenario_files(scenario))


def scenario_from_zip(content: bytes, label: str = "The zip") -> Scenario:
    return read_scenario_files(Archive.open(content, label))
