"""The generated problem's way to a solver, and its answer's way back into the model."""
