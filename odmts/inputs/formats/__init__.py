"""Bytes in any common format to a table of text cells."""
