"""The thesis's two airspaces (6.2), and random flights in them."""

from __future__ import annotations

from itertools import product
from random import Random
from typing import NamedTuple

from atfmgen.errors import Place
from atfmgen.families.adaptive_capacity.builder import Builder
from atfmgen.settings import Word
from atfmgen.text.limits import GENERATED_ITEMS


class Grid(NamedTuple):
    side: int
    capacities: tuple[int, int, int]  # top and bottom rows, the other edges, the centre
    airport_capacity: int
    airports: tuple[tuple[int, int], ...]  # row and column; the thesis does not give them

    def name(self, row: int, column: int) -> str:
        return f"s{row * self.side + column + 1:02}"


GRIDS = {
    "small": Grid(4, (7, 5, 10), 30, ((0, 0), (0, 3), (1, 1), (2, 2), (3, 0), (3, 3))),
    "large": Grid(
        6,
        (9, 7, 12),
        40,
        ((0, 0), (0, 3), (0, 5), (1, 1), (1, 4), (2, 0), (3, 5), (4, 1), (4, 4), (5, 0), (5, 2), (5, 5)),
    ),
}


def declare_airspace(builder: Builder, grid: Grid, place: Place) -> None:
    edges = (0, grid.side - 1)
    top_and_bottom, sides, centre = grid.capacities
    for row, column in product(range(grid.side), repeat=2):
        if row in edges:
            capacity = top_and_bottom
        elif column in edges:
            capacity = sides
        else:
            capacity = centre
        builder.sector(Word(grid.name(row, column), place), {"capacity": Word(str(capacity))})
    for number in range(len(grid.airports)):
        limit = Word(str(grid.airport_capacity))
        builder.airport(Word(f"A{number + 1}", place), {"departures": limit, "arrivals": limit})


def generate_flights(builder: Builder, grid: Grid, random: Random, noun: Word) -> None:
    """Each takes a random shortest way between two airports, with 2 to 4 periods a sector."""
    settings = builder.settings
    count = builder.settings["flights"]
    GENERATED_ITEMS.check(count, "this would generate", noun.place)
    for number in range(count):
        ends = random.sample(range(len(grid.airports)), 2)
        (row, column), (last_row, last_column) = (grid.airports[end] for end in ends)
        moves = [(1 if last_row > row else -1, 0)] * abs(last_row - row)
        moves += [(0, 1 if last_column > column else -1)] * abs(last_column - column)
        random.shuffle(moves)
        sectors = [grid.name(row, column)]
        for down, across in moves:
            row, column = row + down, column + across
            sectors.append(grid.name(row, column))
        times = [random.randint(2, 4) for _ in sectors]
        latest = builder.horizon - sum(times) - settings["max-delay"] - settings["max-holding"]
        name = f"f{number + 1:0{max(3, len(str(count)))}}"
        departs = random.randint(1, max(latest, 1))
        path = [Word(place, noun.place) for place in (f"A{ends[0] + 1}", *sectors, f"A{ends[1] + 1}")]
        values = {"departs": Word(str(departs), noun.place)}
        builder.flight(Word(name, noun.place), path, [Word(str(time)) for time in times], values)
