"""Lemma 1: points to given centres. Three flows do that exactly, and ``packing/`` does it for demands."""
