"""The scenario argument and the parameter and solver flags that several commands share."""

import argparse
from typing import Any

from odmts.examples import find_scenario_folder
from odmts.inputs.folder import load_scenario
from odmts.parameters import Described, Parameters, SolverSettings
from odmts.period import Period
from odmts.scenario import Scenario


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="a scenario folder or zip, or the name of a bundled example")
    parser.add_argument("--period", metavar="06:00-10:00", help="use the trips that leave in this period")


def add_flags(parser: argparse.ArgumentParser, described: type[Described], title: str) -> None:
    """One flag for each value of `described`, named after it."""
    group = parser.add_argument_group(title)
    for name, spec in described.specs().items():
        flag, help_text = f"--{name.replace('_', '-')}", spec.help.replace("%", "%%")
        if spec.kind is bool:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=help_text)
        else:
            details = [spec.unit, "" if spec.default is None else f"default {spec.default}"]
            metavar = "|".join(spec.choices) or "N"
            group.add_argument(flag, metavar=metavar, help=f"{help_text} ({', '.join(filter(None, details))})")


def add_solve_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_flags(parser, Parameters, "parameters (each overrides scenario.toml)")
    add_flags(parser, SolverSettings, "solver")


def given_values(options: argparse.Namespace, described: type[Described]) -> dict[str, Any]:
    """The checked values of those flags of `described` that were given."""
    given = {name: (spec, getattr(options, name, None)) for name, spec in described.specs().items()}
    return {name: spec.parse(name, str(text)) for name, (spec, text) in given.items() if text is not None}


def read_scenario(options: argparse.Namespace) -> Scenario:
    """The scenario, with the period and any parameter flags applied."""
    changes = given_values(options, Parameters)
    if options.period:
        changes["period"] = Period.parse(options.period)
    return load_scenario(find_scenario_folder(options.folder)).replace(**changes)


def read_settings(options: argparse.Namespace) -> SolverSettings:
    return SolverSettings.from_dict(given_values(options, SolverSettings))
