"""Read a .dat file in the names of the thesis's appendix."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from atfmgen.description.names import data_horizon, data_word, data_words
from atfmgen.emit.render import render
from atfmgen.engine.datafile import read_data
from atfmgen.errors import InputError
from atfmgen.families.adaptive_capacity.builder import Builder
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance
from atfmgen.settings import Settings, Word

if TYPE_CHECKING:
    from atfmgen.engine.datafile import DataFile


def _opened(path: Path) -> DataFile:
    """M may have two subscripts or one. If neither works, the error further into the file is the real one."""
    errors = []
    for indexing in ("SECTORS, TIMES", "SECTORS"):
        try:
            data = read_data(f"{render('adaptive_capacity/_data.mod.j2')} param M {{{indexing}}};", path)
            data.explicit("M")
        except InputError as error:
            errors.append(error)
        else:
            return data
    raise max(errors, key=lambda error: error.place.line if error.place else 0)


def read_dat(path: Path, settings: Settings) -> AdaptiveInstance:
    data = _opened(path)
    builder = Builder(data_horizon(data), settings)

    def rows(owners: str, **names: str) -> list[tuple[Any, Word, dict[str, Word]]]:
        columns = {key: data.values(name) for key, name in names.items()}
        found = []
        for member, word in zip(data.members(owners), data_words(data, owners), strict=True):
            values = {
                key.replace("_", "-"): data_word(columns[key][member], data, name, member)
                for key, name in names.items()
            }
            found.append((member, word, values))
        return found

    for _, word, values in rows("SECTORS", capacity="CapSect", extra="Q", critical="kk"):
        builder.sector(word, values)
    for _, word, values in rows("AIRPORTS", departures="CapDep", arrivals="CapArr"):
        builder.airport(word, values)
    flights = rows("FLIGHTS", departs="dt", last="lfdt", lands="lfat", ground_cost="cg", air_cost="ca")
    for f, word, _ in flights:  # before ct, whose subscripts a misspelt sector would make invalid
        for sector in data_words(data, "PATH", f)[1:-1]:
            builder.sector_names.use(sector, f"flight {word.text} crosses")
    crossing = data.values("ct")
    for f, word, values in flights:
        times = [data_word(crossing[f, j], data, "ct", f, j) for j in data.members("PATH", f)]
        if times and (times[0].number("ct") or times[-1].number("ct")):
            raise times[0].error(f"flight {word.text} spends time at an airport.", "Set ct to 0 there.")
        departs = values["departs"].whole("dt")
        last = values["last"].whole(f"lfdt of {word.text}", departs)
        on_time = last + sum(time.whole("ct") for time in times)
        holding = values["lands"].whole(f"lfat of {word.text}", on_time) - on_time
        limits = {"max-delay": Word(str(last - departs)), "max-holding": Word(str(holding))}
        builder.flight(word, data_words(data, "PATH", f), times[1:-1], values | limits)
    first = data.values("Tin")
    second = data.values("tin")
    for j, word in zip(data.members("SECTORS"), data_words(data, "SECTORS"), strict=True):
        for f, g in data.members("CONFLICTS", j):
            pair = [data_word(name, data, "CONFLICTS", j, f, g) for name in (f, g)]
            reaches = data_word(first[j, f, g], data, "Tin", j, f, g), data_word(second[j, g, f], data, "tin", j, g, f)
            builder.conflict(word, pair, reaches)
    before, after = (settings.of(name, {name: data_word(data.scalar(name), data, name)}) for name in ("Delta", "delta"))
    return builder.finish(before, after)
