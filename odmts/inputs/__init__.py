"""People's files in, a `Scenario` out."""
