"""The parts of the page on today's network."""
