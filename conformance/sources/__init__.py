"""One module for each source of cases. Each defines `SOURCE`, a `verdicts.Source`, and run.py lists it."""
