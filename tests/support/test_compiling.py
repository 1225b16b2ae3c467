import os
import subprocess
import sys

from odmts.support.bundled import bundled_root

CALLER = """
from odmts.support.compiling import kernel
from town.callee import pick

@kernel
def first(values):
    return pick(values)
"""
CALLEE = """
from odmts.support.compiling import inner_kernel

@inner_kernel
def pick(values):
    return values[{}]
"""
PROGRAM = """
import numpy
from town.caller import first
print(first(numpy.arange(9)[:2]), len(first.stats.cache_hits))
"""


def test_a_cached_kernel_follows_its_callees_file_and_the_checking_of_indices(tmp_path):
    (tmp_path / "town").mkdir()
    (tmp_path / "town" / "caller.py").write_text(CALLER)

    def run(index, checked=""):
        (tmp_path / "town" / "callee.py").write_text(CALLEE.format(index))
        settings = os.environ | {"PYTHONPATH": str(bundled_root()), "NUMBA_BOUNDSCHECK": checked or "0"}
        done = subprocess.run(
            [sys.executable, "-Bc", PROGRAM], cwd=tmp_path, env=settings, capture_output=True, text=True
        )
        return done.stdout.strip() or done.stderr.splitlines()[-1]

    assert [run(1), run(1), run(5)] == ["1 0", "1 1", "5 0"]
    assert run(5, checked="1").startswith("IndexError")
