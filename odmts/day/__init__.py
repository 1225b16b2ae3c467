"""Lines and trips in, a simulated day out."""
