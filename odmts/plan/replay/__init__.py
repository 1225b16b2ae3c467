"""From a plan to its figures: metrics, fleets and the replay."""
