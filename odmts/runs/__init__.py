"""The one way that the dashboard and the studies solve: a queue of worker processes, and a store of their results."""
