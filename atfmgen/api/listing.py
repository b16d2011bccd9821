"""The families: what each offers, and its example."""

from __future__ import annotations

from typing import Any

from atfmgen.families import all_families, family_named, package_of
from atfmgen.settings import Word


def catalogue() -> dict[str, dict[str, Any]]:
    """For each family: its summary and defaults, and its formulations, methods, settings and import formats."""
    return {
        family.name: {
            "summary": family.summary,
            "default_formulation": family.default_formulation,
            "default_method": family.default_method,
            "formulations": {one.name: one.summary for one in family.formulations},
            "methods": {one.name: one.summary for one in family.methods},
            "settings": {one.name: one.help for one in family.settings},
            "imports": {one.name: one.summary for one in family.importers},
        }
        for family in all_families()
    }


def example(family: str) -> str:
    """The text of a small description to start from."""
    return (package_of(family_named(Word(family))) / "example.atfm").read_text(encoding="utf-8")
