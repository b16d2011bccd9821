"""Read a description."""

from __future__ import annotations

from collections import defaultdict

from atfmgen.description.csvfile import read_csv
from atfmgen.description.parser import Description, attributes, single
from atfmgen.families.trajectory.builder import OWN_SETTINGS, Builder
from atfmgen.families.trajectory.generator import generate
from atfmgen.families.trajectory.instance import TrajectoryInstance
from atfmgen.settings import Word
from atfmgen.text.limits import GENERATED_ITEMS


def read_description(description: Description) -> TrajectoryInstance:
    settings = description.settings
    GENERATED_ITEMS.check(settings["horizon"], "the horizon has", settings.place("horizon"))
    builder = Builder([settings["minutes"]] * settings["horizon"], settings)
    for name, route, listed in description.all("aircraft"):
        given = attributes(listed, name, ("departs", "speed", *OWN_SETTINGS), required=["departs"])
        values = {key: single(profile) for key, profile in given.items()}
        departs = values["departs"].whole(f"the departure of {name.text}")
        points = [_point(*route.parts[0].parts)]
        for end, periods in (leg.parts for leg in route.parts[1:]):
            start = points[-1]
            target = _point(*end.parts)
            count = periods.whole("the periods of a leg", 1)
            builder.within_horizon(name, departs, len(points) - 1 + count)
            points += [start + (target - start) * (step + 1) / count for step in range(count)]
        builder.add(name, departs, points, values)
    for (file,) in description.all("points_from"):
        _read_points(description, file, builder)
    if description.generated:
        generate(builder, description.generated)
    if not builder.aircraft:
        raise description.lacks("aircraft", "aircraft EI602  (0, 0) -> (120, 0):8  departs 0")
    return builder.finish({})


def _point(x: Word, y: Word) -> complex:
    return complex(x.number("x", None), y.number("y", None))


def _read_points(description: Description, file: Word, builder: Builder) -> None:
    rows: defaultdict[str, list[dict[str, Word]]] = defaultdict(list)
    for row in read_csv(description.file(file), ("aircraft", "time", "x", "y"), numeric="xy", asked_at=file.place):
        rows[row["aircraft"].text].append(row)
    for own in rows.values():
        own.sort(key=lambda row: row["time"].whole("the time"))
        departs = own[0]["time"].whole("the time")
        for t, row in enumerate(own, departs):
            if row["time"].whole("the time") != t:
                raise row["time"].error(f"{row['aircraft'].text} needs one row for time {t}.", "Give one a time point.")
        builder.add(own[0]["aircraft"], departs, [_point(row["x"], row["y"]) for row in own], {})
