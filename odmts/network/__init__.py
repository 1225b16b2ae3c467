"""What an agency runs: lines with many stops, and zones of shuttles."""

from odmts.network.network import Network
from odmts.network.parts import Line, Zone

__all__ = ["Line", "Network", "Zone"]
