"""Rows of demand to timed trips between stops."""
