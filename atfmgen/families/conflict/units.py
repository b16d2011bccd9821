"""The units that a table of states may have."""

from atfmgen.settings import Setting

KNOTS = {"kt": 1.0, "m/s": 3600 / 1852, "km/h": 1000 / 1852}
LEVELS = {"FL": 1.0, "ft": 1 / 100, "m": 1 / 30.48}
UNIT_OPTIONS = (
    Setting("speed-unit", str, None, "the unit of the speeds", choices=tuple(KNOTS)),
    Setting("altitude-unit", str, None, "the unit of the altitudes", choices=tuple(LEVELS)),
)
