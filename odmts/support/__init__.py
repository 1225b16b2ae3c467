"""Helpers that know nothing of transit: arrays, compiling, files and safe text."""
