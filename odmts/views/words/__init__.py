"""Sentences, and tables of text under a reader's headings."""
