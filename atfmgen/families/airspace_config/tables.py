"""A scheme as tables."""

from __future__ import annotations

from itertools import groupby

from atfmgen.blueprint.family import Records
from atfmgen.families.airspace_config.instance import ConfigInstance, Scheme


def tables(instance: ConfigInstance, plan: Scheme) -> dict[str, Records]:
    periods: Records = [
        {
            "period": t,
            "configuration": name,
            "open_sectors": instance.open_count.get(name) or None,
            "excess": excess.get(name, 0.0),
            "least_excess": min(excess.values(), default=0.0),
        }
        for t, (name, excess) in enumerate(zip(plan, instance.excess, strict=False), 1)
    ]
    scheme: Records = []
    for name, run in groupby(periods, lambda row: row["configuration"]):
        rows = list(run)
        scheme.append(
            {
                "configuration": name,
                "from": rows[0]["period"],
                "to": rows[-1]["period"],
                "open_sectors": rows[0]["open_sectors"],
                "excess": sum(row["excess"] for row in rows),
            }
        )
    sectors: Records = [
        {"sector": sector, "from": row["from"], "to": row["to"]}
        for row in scheme
        for sector in instance.sectors.get(row["configuration"], ())
    ]
    return {"scheme": scheme, "periods": periods, "sectors": sectors}
