"""Random aircraft as in 2.4.3, on a circle, or in two crossing flows."""

from __future__ import annotations

import cmath
import math
from random import Random

from atfmgen.families.conflict.builder import Builder
from atfmgen.settings import Word
from atfmgen.text.limits import GENERATED_ITEMS

_RADII = {2.5: 85, 2.6: 3, 2.7: 3, 2.8: 3, 2.9: 3, 3.0: 3}
_IN_TRAIL = 15  # NM between the aircraft of a flow


def generate(builder: Builder, noun: Word) -> None:
    settings = builder.settings
    if noun.text != "aircraft":
        raise noun.error("only aircraft are generated.", "Write, say: generate 20 aircraft")
    count = settings["aircraft"]
    random = Random(settings["seed"])
    layout = settings["layout"]
    GENERATED_ITEMS.check(count * count / 200, "this would generate, in hundreds of pairs,", noun.place)
    usual_size = 14 * math.sqrt(count) if layout == "random" else 200
    size = settings["size"] or usual_size
    levels = settings["levels"]
    slowest, fastest = settings["min-speed"], settings["max-speed"]

    def speed() -> float:
        return float(min(max(round(random.uniform(slowest, fastest), 1), slowest), fastest))

    for n in range(count):
        own: dict[str, float] = {"level": (levels + 1) // 2, "speed": (slowest + fastest) / 2}
        if layout == "circle":
            position = cmath.rect(size / 2, 2 * math.pi * n / count)
            heading = 2 * math.pi * n / count - math.pi
        elif layout == "flows":
            heading = n % 2 * math.pi / 2
            position = -cmath.rect(size / 2 + n // 2 * _IN_TRAIL, heading)
        else:
            position = complex(round(random.uniform(0, size), 2), round(random.uniform(0, size), 2))
            heading = random.randint(-3, 4) * math.pi / 4
            own = {"level": random.randint(1, levels), "speed": speed()}
            others = [
                level
                for level in range(max(1, int(own["level"]) - 9), min(levels, int(own["level"]) + 9) + 1)
                if level != own["level"]
            ]
            own["planned-level"] = random.choice(others) if others and random.random() < 0.1 else own["level"]
            own["planned-speed"] = speed() if random.random() < 0.1 else own["speed"]
            own["speed-changes"], own["level-changes"] = random.choices((0, 1, 2), (80, 15, 5), k=2)
            own["radius"] = settings["radius"] * random.choices(list(_RADII), list(_RADII.values()))[0] / 2.5
        name = Word(f"a{n + 1:0{max(3, len(str(count)))}}", noun.place)
        builder.add(
            name, own | {"x": round(position.real, 9) + 0.0, "y": round(position.imag, 9) + 0.0, "heading": heading}
        )
