"""Roads and matrices to minutes and km between stops."""
