"""amplxl's "2D" tables, in which the members of one key are the headings of the data columns."""

from __future__ import annotations

from collections.abc import Sequence

from atfmgen.engine.store.symbols import Key
from atfmgen.engine.tables.exchange import Cell, Content
from atfmgen.engine.tables.headings import Heading, find_columns, matches
from atfmgen.errors import DataError, Place
from atfmgen.text.literals import Value


def across(names: Sequence[Heading], keys: Sequence[str], width: int, header: Place) -> tuple[int, list[int]]:
    """The key that runs along the header, which is the one that heads no column, and the other keys' columns."""
    if width != 1 or len(keys) < 2:
        message = f'a "2D" table needs two or more keys and one data column, but this has {len(keys)} and {width}.'
        raise DataError(message, remedy='Declare a table for each data column, or leave out "2D".')
    if not any(name is not None for name in names):
        return len(keys) - 1, []
    missing = [number for number, key in enumerate(keys) if key not in names]
    if len(missing) > 1:
        missing = [number for number, positions in enumerate(matches(names, keys)) if not positions]
    if len(missing) != 1:
        message = f'in a "2D" table all keys but one head a column, and here {len(keys) - len(missing)} of them do.'
        remedy = f"The keys are {', '.join(keys)}. Put each name above its labels, except the one for the columns."
        raise DataError(message, header, remedy)
    spread = missing[0]
    others = [key for number, key in enumerate(keys) if number != spread]
    return spread, find_columns(names, others, header)


def pivoted(content: Content, spread: int) -> tuple[list[Key], dict[Value, dict[int, Cell]]]:
    """The keys of the rows, and for each member of the spread key its values by row."""
    rows: dict[Key, int] = {}
    columns: dict[Value, dict[int, Cell]] = {}
    for key, value in zip(content.keys, content.columns[0], strict=True):
        row = rows.setdefault(key[:spread] + key[spread + 1 :], len(rows))
        columns.setdefault(key[spread], {})[row] = value
    return list(rows), columns
