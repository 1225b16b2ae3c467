"""Runs of buses, and journeys over them."""
