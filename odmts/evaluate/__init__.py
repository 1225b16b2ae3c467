"""From a design to its figures: metrics, fleets and the replay."""

from odmts.evaluate.assessment import Assessment, assess

__all__ = ["Assessment", "assess"]
