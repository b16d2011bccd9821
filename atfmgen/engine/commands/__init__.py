"""Statements compiled to actions. Each module lists its own in a table `COMMANDS`."""
