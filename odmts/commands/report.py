"""`odmts report`: write a result as one HTML file."""

import argparse
from pathlib import Path

from odmts.errors import InputError
from odmts.examples import find_scenario_folder
from odmts.exports import report_html
from odmts.inputs.folder import load_scenario
from odmts.result import Result
from odmts.support.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="the scenario folder, zip or bundled example that was solved")
    parser.add_argument("result", metavar="RESULT.json", type=Path, help="what odmts solve wrote for it")
    parser.add_argument(
        "--out", metavar="FILE", type=Path, default=Path("report.html"), help="where to write it (default report.html)"
    )
    parser.add_argument("--title", default="", help="the heading (default: the scenario's name)")
    parser.add_argument("--note", default="", help="a few words for readers, under the heading")


def run(options: argparse.Namespace) -> int:
    scenario, result = load_scenario(find_scenario_folder(options.folder)), Result.load(options.result)
    if options.out.resolve() in (options.result.resolve(), Path(options.folder).resolve()) or options.out.is_dir():
        raise InputError(f"--out names {options.out}, which is an input or a folder. Give a name like report.html.")
    report = report_html(scenario, result, title=options.title, note=options.note)
    write_atomically(options.out, report.encode(errors="replace"))
    print(f"Wrote {options.out}")
    return 0
