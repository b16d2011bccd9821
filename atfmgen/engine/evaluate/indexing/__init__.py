"""The members of an indexing expression: by plain loops when few, and by joins over arrays when many."""
