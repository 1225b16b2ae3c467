"""Coordinates, stops and hubs."""
