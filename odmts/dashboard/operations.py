"""One `Operations` for each shown design, shared by the pages that need its tables."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from odmts.evaluate.operations import Operations
from odmts.result import Result
from odmts.scenario import Scenario


@lru_cache(maxsize=8)
def operations_of(scenario: Scenario, result: Result) -> Operations:
    """The same object for the same result, so that its tables are worked out once."""
    return Operations(scenario, result)


def planned_duties(operations: Operations) -> pd.DataFrame:
    with st.spinner("Arranging the shuttles' schedules"):
        return operations.duties
