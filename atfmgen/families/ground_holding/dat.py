"""Read a .dat file."""

from __future__ import annotations

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from atfmgen.description.names import data_word, data_words
from atfmgen.emit.render import render
from atfmgen.engine.datafile import read_data
from atfmgen.families.ground_holding.builder import Builder
from atfmgen.families.ground_holding.instance import UNLIMITED, HoldingInstance
from atfmgen.settings import Settings, Word


def read_dat(path: Path, settings: Settings) -> HoldingInstance:
    data = read_data(render("ground_holding/_data.mod.j2"), path)
    builder = Builder(data_word(data.scalar("T"), data, "T").whole("T", 1), settings)
    limits = {name: data.values(name) for name in ("K", "KD", "KS")}

    def profile(name: str, place: Any) -> list[int]:
        row = ((t, limits[name][place, t]) for t in range(1, builder.horizon + 1))
        return [UNLIMITED if k == math.inf else data_word(k, data, name, place, t).whole(name) for t, k in row]

    for a, word in zip(data.members("AIRPORTS"), data_words(data, "AIRPORTS"), strict=True):
        builder.airport(word, profile("K", a), profile("KD", a))
    for j, word in zip(data.members("SECTORS"), data_words(data, "SECTORS"), strict=True):
        builder.sector(word, profile("KS", j))
    entries: defaultdict[Any, list[tuple[Word, int]]] = defaultdict(list)
    for (f, j), t in sorted(data.values("enters").items(), key=lambda item: item[1]):
        entries[f].append(
            (data_word(j, data, "CROSSINGS", f, j), data_word(t, data, "enters", f, j).whole("enters", 1))
        )
    names = {"arrives": "r", "cost": "cost", "departs": "d", "airline": "airline", "to": "dest", "from": "origin"}
    columns = {key: data.values(name) for key, name in names.items()}
    names["air-cost"] = "air_cost"
    columns["air-cost"] = data.values("air_cost") if data.given("air_cost") else {}
    for f, word in zip(data.members("FLIGHTS"), data_words(data, "FLIGHTS"), strict=True):
        values = {
            k: data_word(column[f], data, names[k], f) for k, column in columns.items() if column.get(f, "") != ""
        }
        ends = [values[key] for key in ("from", "to") if key in values]
        builder.flight(word, ends, entries.get(f, ()), values)
    for pair, slack in data.values("slack").items():
        first, second = (data_word(f, data, "CONNECTIONS", *pair) for f in pair)
        builder.connect(first, second, data_word(slack, data, "slack", *pair))
    return builder.finish(
        settings.of("max-delay", {"max-delay": data_word(data.scalar("max_delay"), data, "max_delay")})
    )
