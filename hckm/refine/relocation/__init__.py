"""The search that moves centres. It runs on the descents of ``descent/``."""
