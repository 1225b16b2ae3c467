"""Today's network: its cost, the same trips on its timetable, and a design set against it."""

from odmts.evaluate.today.baseline import Baseline, assess_today, typed_baseline
from odmts.evaluate.today.comparison import Comparison, compare_with_today
from odmts.evaluate.today.day_comparison import DayComparison
from odmts.evaluate.today.settings import TodaySettings

__all__ = [
    "Baseline",
    "Comparison",
    "DayComparison",
    "TodaySettings",
    "assess_today",
    "compare_with_today",
    "typed_baseline",
]
