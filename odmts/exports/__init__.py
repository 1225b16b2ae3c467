"""A design for others to read: the report, and files for spreadsheets, GIS and transit tools.

Each function takes a scenario, and a result of it or a network. A result's own period, parameters, hubs and line
rules apply, and a network's are those of its `day`.
"""

from odmts.exports.geojson import design_geojson
from odmts.exports.gtfs import design_gtfs
from odmts.exports.report import report_html
from odmts.exports.tables import design_table
from odmts.exports.workbook import design_workbook

__all__ = ["design_geojson", "design_gtfs", "design_table", "design_workbook", "report_html"]
