"""The bus network at fixed duals: finding a good one, and bounding the best."""
