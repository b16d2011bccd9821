"""A solver's name, as it stands in the names of its options."""

import re


def program_name(solver: str) -> str:
    """The last part of a solver's path, on any system."""
    return re.split(r"[/\\]", solver.strip())[-1].removesuffix(".exe").removesuffix(".EXE") or "highs"
