"""Expressions to values: one member at a time (scalar), or all members at once (vector)."""

# Importing them registers their operations.
