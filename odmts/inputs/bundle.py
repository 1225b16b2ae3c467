"""A scenario as one zip."""

import tempfile
from pathlib import Path

from odmts.errors import InputError
from odmts.inputs.archives import Archive, write_zip
from odmts.inputs.folder import load_scenario, save_scenario
from odmts.scenario import Scenario


def scenario_to_zip(scenario: Scenario) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, folder)
        return write_zip({file.name: file.read_bytes() for file in sorted(Path(folder).iterdir())})


def scenario_from_zip(content: bytes) -> Scenario:
    archive = Archive.open(content)
    if not archive.find("scenario.toml"):
        raise InputError("The zip holds no scenario.toml.")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("scenario.toml", "stops.csv", "trips.csv", "travel.csv"):
            if member := archive.find(name):
                (Path(folder) / name).write_bytes(archive.read(member))
        return load_scenario(folder)
