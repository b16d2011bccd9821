"""What figures share. Matplotlib is slow to load, so a module that a family imports leaves it to its functions."""
