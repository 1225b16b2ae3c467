"""Column generation: the duals of the restricted master problem, pricing for new routes, and cuts."""
