"""The anytime search of the flow families. docs/search.md describes it."""
