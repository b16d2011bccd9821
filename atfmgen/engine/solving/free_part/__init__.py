"""Handing a solver only what is left of a problem once many of its variables are fixed."""
