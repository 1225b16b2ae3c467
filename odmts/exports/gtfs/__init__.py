"""A plan or a network as a GTFS Schedule feed."""

from odmts.exports.gtfs.feed import design_gtfs

__all__ = ["design_gtfs"]
