"""Read a description."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from atfmgen.description.csvfile import read_csv
from atfmgen.description.names import Names
from atfmgen.description.parser import Description, Rule, attributes, over_time, span
from atfmgen.families.airspace_config.builder import Builder, Series, pooled_capacity
from atfmgen.families.airspace_config.generator import generate
from atfmgen.families.airspace_config.instance import ConfigInstance
from atfmgen.settings import Word

_OWN_STATEMENTS = ("sector", "collapsed", "configuration", "transition", "demand_from", "excess_from")


def read_description(description: Description) -> ConfigInstance:
    description.check_size("sector", "collapsed", "configuration", "transition")
    builder = Builder(description.settings["horizon"], description.settings)
    if noun := description.generated:
        if noun.text != "graphs" or any(one.kind in _OWN_STATEMENTS for one in description.statements):
            raise noun.error("only graphs are generated, with an airspace of their own.", "Keep only the settings.")
        return generate(builder, noun)
    reader = _Reader(description, builder)
    reader.read_sectors()
    reader.read_configurations()
    if not builder.names:
        raise description.lacks("configurations", "configuration Night  excess 0, 4 during 10..14")
    return builder.finish(reader.transitions(), {})


def _declaring(name: Word, owners: Sequence[Names]) -> Names:
    """The first that has the name. If none has, the last, which will report it."""
    for names in owners:
        if name.text in names:
            return names
    return owners[-1]


class _Reader:
    def __init__(self, description: Description, builder: Builder) -> None:
        self.description = description
        self.builder = builder
        self.horizon = builder.horizon
        self.elementary = Names("sector")
        self.collapsed = Names("collapsed sector")
        self.members: dict[str, list[str]] = {}
        self.given: dict[tuple[str, str, str], Series] = {}  # by the noun of the owner, its name, and what

    def _give(self, owners: Names, name: Word, what: str, profile: Rule | None) -> None:
        if profile:
            self.given[owners.noun, name.text, what] = np.array(over_time(profile, what, self.horizon), float)

    def _give_amounts(self, owners: Names, name: Word, listed: Rule) -> None:
        for what, profile in attributes(listed, name, ("capacity", "demand")).items():
            self._give(owners, name, what, profile)

    def _read_files(self, what: str, column: str, *owners: Names) -> None:
        """Periods that a file leaves out keep their written value, or have none of the demand or excess."""
        seen = set()
        for (file,) in self.description.all(f"{what}_from"):
            for row in read_csv(
                self.description.file(file), (column, "period", what), numeric=[what], asked_at=file.place
            ):
                names = _declaring(row[column], owners)
                key = (names.noun, names.use(row[column], "this row names"), what)
                (t,) = span(row["period"], None, self.horizon)
                if (key, t) in seen:
                    raise row[column].error(f"{key[1]} has a second row for period {t}.", "Keep one.")
                seen.add((key, t))
                self.given.setdefault(key, np.zeros(self.horizon))[t - 1] = row[what].number(what)

    def read_sectors(self) -> None:
        for name, listed in self.description.all("sector"):
            self.elementary.add(name)
            self._give_amounts(self.elementary, name, listed)
        for name, members, listed in self.description.all("collapsed"):
            inside = Names("sector", members.parts).values()
            self.members[self.collapsed.add(name)] = [self.elementary.use(w, f"{name.text} contains") for w in inside]
            self._give_amounts(self.collapsed, name, listed)
        self._read_files("demand", "sector", self.collapsed, self.elementary)

    def _series(self, sector: str, what: str) -> Series:
        own = self.given.get((self.collapsed.noun, sector, what))
        if own is not None:
            return own
        parts = []
        for name in self.members.get(sector, [sector]):
            if (self.elementary.noun, name, what) not in self.given:
                remedy = f"Add it, or give the {what} of each collapsed sector that contains it."
                raise self.elementary[name].error(f"the {what} of {name} is missing.", remedy)
            parts.append(self.given[self.elementary.noun, name, what])
        return pooled_capacity(parts) if what == "capacity" else np.sum(parts, axis=0)

    def _partition(self, name: Word, parts: list[Word]) -> list[str]:
        names = [w.text if w.text in self.collapsed else self.elementary.use(w, f"{name.text} opens") for w in parts]
        covered = Counter(sector for part in names for sector in self.members.get(part, [part]))
        for sector in self.elementary:
            if covered[sector] != 1:
                message = f"configuration {name.text} is no partition: it has sector {sector} {covered[sector]} times."
                raise name.error(message, "List sectors that together hold each elementary sector once.")
        return names

    def _periods(self, periods: Rule | None) -> list[int]:
        spans = [span(one.parts[0], one.parts[1], self.horizon) for one in periods.parts] if periods else []
        return sorted({t - 1 for one in spans for t in one} or range(self.horizon))

    def read_configurations(self) -> None:
        builder = self.builder
        statements = list(self.description.all("configuration"))
        for name, parts, excess, open_count, _ in statements:
            opened = self._partition(name, parts.parts) if parts else []
            builder.configuration(name, opened, open_count.whole("open", 1) if open_count else None)
            self._give(builder.names, name, "excess", excess)
        self._read_files("excess", "configuration", builder.names)
        for name, *_, periods in statements:
            excess = self.given.get((builder.names.noun, name.text, "excess"))
            sectors = builder.sectors[name.text]
            if excess is None and not sectors:
                raise name.error(f"the excess of {name.text} is missing.", "Give it, or the sectors that it opens.")
            if excess is None:
                excess = sum(np.maximum(self._series(h, "demand") - self._series(h, "capacity"), 0) for h in sectors)
            builder.offer(name.text, np.asarray(excess), self._periods(periods))

    def transitions(self) -> Sequence[Mapping[str, Sequence[str]]]:
        names = self.builder.names
        lines = list(self.description.all("transition"))
        if not lines:
            return [dict.fromkeys(names, tuple(names))] * self.horizon
        implied = self.description.settings["stays"] == "implied"
        wanted = [{name: [name] if implied else [] for name in names} for _ in range(self.horizon)]
        for source, targets, periods in lines:
            start, *ends = (names.use(word, "a transition names") for word in (source, *targets.parts))
            for t in self._periods(periods):
                wanted[t][start] += ends
        return wanted
