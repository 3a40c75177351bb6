"""Delimited text, from its bytes to its cells and back."""
