"""A `Scenario` in, bus lines and shuttle routes out."""
