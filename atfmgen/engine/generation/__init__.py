"""The current problem as one matrix, with its special forms rewritten as linear rows."""
