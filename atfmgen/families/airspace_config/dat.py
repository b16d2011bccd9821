"""Read a .dat file."""

from __future__ import annotations

from pathlib import Path

from atfmgen.description.names import data_word, data_words
from atfmgen.emit.render import render
from atfmgen.engine.datafile import read_data
from atfmgen.families.airspace_config.builder import Builder
from atfmgen.families.airspace_config.instance import ConfigInstance
from atfmgen.settings import Settings


def read_dat(path: Path, settings: Settings) -> ConfigInstance:
    data = read_data(render("airspace_config/_data.mod.j2"), path)
    builder = Builder(data_word(data.scalar("T"), data, "T").whole("T", 1), settings)
    counts = data.values("N")
    text = {}
    for c, word in zip(data.members("CONFIGS"), data_words(data, "CONFIGS"), strict=True):
        sectors = [sector.text for sector in data_words(data, "OPENED", c)]
        builder.configuration(word, sectors, data_word(counts[c], data, "N", c).whole("N"))
        text[c] = word.text
    wanted: list[dict[str, list[str]]] = [{} for _ in range(builder.horizon - 1)]
    for (t, c), excess in data.values("E").items():
        builder.excess[int(t) - 1][text[c]] = data_word(excess, data, "E", t, c).number("E")
        if t < builder.horizon:
            wanted[int(t) - 1][text[c]] = [text[following] for following in data.members("NEXT", t, c)]
    written = {name: data_word(data.scalar(name), data, name) for name in ("tp", "tq", "penalty")}
    return builder.finish(wanted, written)
