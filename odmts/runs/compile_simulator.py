"""`python -m odmts.runs.compile_simulator` fills numba's cache, with the time that other processes leave."""

import os

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    from odmts.day.simulation import compile_simulator

    compile_simulator()
