"""Design on-demand multimodal transit systems."""

from odmts.errors import InputError, MissingExtraError, OdmtsError, TooLargeError
from odmts.inputs.folder import load_scenario, save_scenario
from odmts.line_rules import ExistingLine, LineRules
from odmts.parameters import Parameters, SolverSettings
from odmts.period import Period
from odmts.result import Progress, Result
from odmts.scenario import Scenario
from odmts.solver import solve

__all__ = [
    "ExistingLine",
    "InputError",
    "LineRules",
    "MissingExtraError",
    "OdmtsError",
    "Parameters",
    "Period",
    "Progress",
    "Result",
    "Scenario",
    "SolverSettings",
    "TooLargeError",
    "load_scenario",
    "save_scenario",
    "solve",
]
