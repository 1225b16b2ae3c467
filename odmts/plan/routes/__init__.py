"""Shuttle routes: their times and cost, and building good ones for a design."""
