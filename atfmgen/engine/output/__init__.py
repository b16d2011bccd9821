"""The layouts of what `display`, `expand` and `show` print."""
