"""Loops that run for long, made into Python functions."""
