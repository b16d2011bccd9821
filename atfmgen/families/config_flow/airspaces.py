"""Ready-made airspaces: the thesis's (6.1.1), and grids of any size."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from random import Random
from typing import NamedTuple

from atfmgen.families.config_flow.builder import Builder
from atfmgen.settings import Word
from atfmgen.text.limits import GENERATED_ITEMS

_THESIS_AIRPORTS = {"DUB": "a", "CPH": "d", "LHR": "e", "AMS": "g", "CDG": "j", "FRA": "k", "ZRH": "o", "VIE": "p"}
_THESIS_HUBS = ("DUB", "LHR", "AMS", "CDG", "FRA")
_THESIS_COLLAPSED = ("ae", "bf", "cg", "dh", "im", "jn", "ko", "lp", "ab", "cd", "ef", "gh", "ij", "kl", "mn", "op")
_THESIS_CONFIGURATIONS = (range(1, 9), range(9, 17), (1, 2, 7, 8, 10, 12, 13, 15))
_HUB_SHARE = 5 / 8


class Network(NamedTuple):
    """What generated flights need beyond the instance."""

    borders: list[tuple[str, str]]
    hubs: list[str]  # half of all flights run between these; none means that all airports are alike


def thesis_airspace(builder: Builder, where: Word) -> Network:
    cells = [list("abcd"), list("efgh"), list("ijkl"), list("mnop")]
    collapsed = {f"C{number:02}": tuple(pair) for number, pair in enumerate(_THESIS_COLLAPSED, 1)}
    configurations = [[f"C{number:02}" for number in parts] for parts in _THESIS_CONFIGURATIONS]
    _declare(builder, where, cells, _THESIS_AIRPORTS, collapsed, configurations)
    return Network(_borders(cells), list(_THESIS_HUBS))


def grid_airspace(builder: Builder, where: Word) -> Network:
    """Collapsed sectors are pairs, as in the thesis: all upright, all flat, then mixtures block by block."""
    rows, columns, airports, count = (
        builder.settings[key] for key in ("rows", "columns", "airports", "configurations")
    )
    GENERATED_ITEMS.check(rows * columns * max(count, builder.horizon // 100), "this airspace has", where.place)
    if airports > rows * columns:
        raise where.error(
            f"{airports} airports do not fit {rows * columns} sectors.", "Each needs a sector of its own."
        )
    random = Random(f"{rows} {columns}")  # the airspace stays the same from one flight set to the next
    cells = [[f"s{row + 1}_{column + 1}" for column in range(columns)] for row in range(rows)]
    homes = random.sample([cell for line in cells for cell in line], airports)
    names: dict[tuple[str, ...], str] = {}
    configurations = []
    for number in range(count):
        parts = []
        for row in range(0, rows, 2):
            for column in range(0, columns, 2):
                block = [tuple(line[column : column + 2]) for line in cells[row : row + 2]]
                upright = number == 0 or (number > 1 and random.random() < 0.5)
                for pair in zip(*block, strict=True) if upright else block:
                    parts.append(names.setdefault(pair, f"C{len(names) + 1:02}"))
        configurations.append(parts)
    sites = {f"A{number:02}": home for number, home in enumerate(homes, 1)}
    _declare(builder, where, cells, sites, {name: pair for pair, name in names.items()}, configurations)
    return Network(_borders(cells), list(sites)[: max(2, round(_HUB_SHARE * airports))])


def _declare(
    builder: Builder,
    where: Word,
    cells: list[list[str]],
    airports: Mapping[str, str],
    collapsed: Mapping[str, tuple[str, ...]],
    configurations: list[list[str]],
) -> None:
    def words(texts: Iterable[str]) -> list[Word]:
        return [Word(text, where.place) for text in texts]

    for word in words(cell for line in cells for cell in line):
        builder.sectors.add(word)
    for airport in airports.items():
        name, home = words(airport)
        builder.airport(name, home, None, None)
    for text, members in collapsed.items():
        builder.collapsed(Word(text, where.place), words(members), None)
    for number, parts in enumerate(configurations, 1):
        builder.configuration(Word(f"M{number:02}", where.place), words(parts))


def _borders(cells: list[list[str]]) -> list[tuple[str, str]]:
    """Sectors that share a side or a corner."""
    borders = []
    for row, line in enumerate(cells):
        for column, cell in enumerate(line):
            for down, across in ((0, 1), (1, -1), (1, 0), (1, 1)):
                if row + down < len(cells) and 0 <= column + across < len(line):
                    borders.append((cell, cells[row + down][column + across]))
    return borders
