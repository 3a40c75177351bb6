"""Delimited text, from its rows to its cells and back."""
