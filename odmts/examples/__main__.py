"""`python -m odmts.examples` writes the bundled examples again."""

import argparse
from pathlib import Path

from odmts.examples.generate import CITIES, write_example
from odmts.support.bundled import bundled_root

parser = argparse.ArgumentParser(prog="python -m odmts.examples", description="Write the bundled examples.")
parser.add_argument("--out", type=Path, default=bundled_root() / "data", help="the folder to write them in")
out = parser.parse_args().out
for name, city in CITIES.items():
    write_example(city, out / name)
    print(f"Wrote {out / name}")
