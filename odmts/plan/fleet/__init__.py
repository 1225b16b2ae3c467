"""From timed routes and lines to the fewest shuttles and buses that can drive them."""
