"""pydeck layers, and the geometry that all maps share."""
