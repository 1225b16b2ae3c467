"""`python -m odmts.examples` writes the bundled examples again, and solves them ahead."""

import argparse
from pathlib import Path

from odmts.examples.generate import CITIES, write_example
from odmts.inputs.folder import load_scenario
from odmts.runs.solved_ahead import solve_ahead
from odmts.support.bundled import bundled_root

parser = argparse.ArgumentParser(prog="python -m odmts.examples", description="Write the bundled examples.")
parser.add_argument("--out", type=Path, default=bundled_root() / "data", help="the folder to write them in")
out = parser.parse_args().out
for name, city in CITIES.items():
    write_example(city, out / name)
    print(f"Wrote {out / name}")
    for path in solve_ahead(load_scenario(out / name), out / name):
        print(f"Wrote {path}")
