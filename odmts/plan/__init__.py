"""The paper's model: from a scenario to a result, with its routes, prices, fleet and replay."""
