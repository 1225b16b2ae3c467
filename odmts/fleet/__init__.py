"""From timed shuttle routes to the fewest shuttles that can drive them."""
