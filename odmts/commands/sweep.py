"""`odmts sweep`: solve a scenario for several parameter values, into one table."""

import argparse
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from odmts.commands.flags import (
    add_day_flags,
    add_solve_arguments,
    day_only_flags,
    read_day_options,
    read_scenario,
    read_settings,
)
from odmts.errors import InputError
from odmts.parameters import require_known
from odmts.runs.cluster import own_queue
from odmts.runs.request import RunRequest
from odmts.studies.plan import tabulate
from odmts.studies.sensitivity import VARIABLES, parse_values, plan_sweep
from odmts.studies.study import Study, StudyProgress
from odmts.support.files import write_atomically
from odmts.support.safe_text import csv_bytes

SOME_RUNS_FAILED_EXIT = 1
PLAN_NOTE = "These are the plans' figures, which know every trip in advance. Add --simulate for those to quote."
SIMULATED_NOTE = "The live_ columns are the simulated day's, and the ones to quote. The others are the plans'."
SHOWN_COLUMNS = {
    "status": "{}",
    "objective": "{:.2f}",
    "proven_gap": "{:.2%}",
    "operating_cost": "{:.0f}",
    "mean_travel_min": "{:.1f}",
    "fleet_size": "{:.0f}",
    "live_operating_cost": "{:.0f}",
    "live_mean_travel_min": "{:.1f}",
    "live_shuttle_fleet": "{:.0f}",
    "live_bus_fleet": "{:.0f}",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=1,2,3",
        help="a parameter, solver setting or demand_scale, and its values; repeat it for every combination",
    )
    parser.add_argument("--out", type=Path, metavar="table.csv", help="write the whole table, one row a run")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on the Dask scheduler at this address")
    parser.add_argument("--workers", type=int, metavar="N", help="runs to solve at once (default: what fits)")
    parser.add_argument("--simulate", action="store_true", help="add each design's simulated figures, as live_ columns")
    add_solve_arguments(parser)
    add_day_flags(parser)


def run(options: argparse.Namespace) -> int:
    vary = _read_variations(options.vary)
    if options.out and options.out.is_dir():
        raise InputError(f"{options.out} is a folder. Give --out the name of a file.")
    scenario, day = read_scenario(options), read_day_options(options)
    if not options.simulate and (idle := day_only_flags(options)):
        raise InputError(f"{idle[0]} applies only to the simulated day. Add --simulate.")
    runs = plan_sweep(RunRequest(scenario, read_settings(options)), vary, day=day if options.simulate else None)
    print(f"{scenario.labelled_name}, {scenario.period}", flush=True)
    study = Study(runs, own_queue(options.scheduler, options.workers))
    try:
        study.follow(_ProgressLines())
    except KeyboardInterrupt:
        print("\nStopped. The same command carries on from the finished runs.", file=sys.stderr)
        raise
    finally:
        if study.outcomes:
            _present(tabulate(study.outcomes), list(vary), options.out)
        for outcome in filter(lambda each: each.shortfall, study.outcomes):
            print(f"{', '.join(f'{name}={value}' for name, value in outcome.labels.items())}: {outcome.shortfall}")
        if any(each.is_cut_short for each in study.outcomes):
            print("The same command goes on from the unfinished runs. A longer --time-limit starts them afresh.")
    return SOME_RUNS_FAILED_EXIT if study.progress.failed else 0


def _read_variations(texts: list[str]) -> dict[str, list[Any]]:
    vary: dict[str, list[Any]] = {}
    for text in texts:
        name, equals, values = text.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            raise InputError(f"--vary takes a name and its values, like capacity=1,2,3, not {text!r}.")
        if name in vary:
            raise InputError(f"{name} is varied twice. Give all its values in one --vary.")
        require_known({name: values}, VARIABLES)
        vary[name] = parse_values(VARIABLES[name], name, values)
    return vary


class _ProgressLines:
    """A line on standard error whenever more runs have finished."""

    def __init__(self) -> None:
        self._finished = -1

    def __call__(self, progress: StudyProgress) -> None:
        if progress.finished != self._finished:
            self._finished = progress.finished
            print(progress, file=sys.stderr, flush=True)


def _present(table: pd.DataFrame, varied: list[str], out: Path | None) -> None:
    """Prints before it writes, so that a full disk does not hide the figures."""
    shown = table[varied].copy()
    for column in filter(table.__contains__, SHOWN_COLUMNS):
        shown[column] = table[column].map(SHOWN_COLUMNS[column].format, na_action="ignore")
    print(shown.to_string(index=False, na_rep=""), flush=True)
    print(SIMULATED_NOTE if "live_operating_cost" in table else PLAN_NOTE, flush=True)
    for row in table[table["error"] != ""].to_dict("records"):
        print(f"{', '.join(f'{name}={row[name]}' for name in varied)} failed: {row['error']}", file=sys.stderr)
    if out:
        # The blanks of a failed run would turn every count into a decimal.
        write_atomically(out, csv_bytes(table.convert_dtypes()))
