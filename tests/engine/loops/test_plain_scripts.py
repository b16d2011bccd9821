"""Compiled loops, streamed members and edited sets against a plain reading, on random scripts."""

import os

import pytest

from atfmgen.engine.evaluate.indexing import iteration, query, streams
from atfmgen.engine.loops import cells, grids
from atfmgen.engine.store import edits
from tests.engine.loops.random_scripts import Script

SCRIPTS = int(os.environ.get("RANDOM_SCRIPTS", "3"))  # for each test
# So that small scripts take the paths of large ones.
THRESHOLDS = {
    "cells late": [(cells, "_LEAST_MISSES", 12)],
    "cells at once": [(cells, "_LEAST_MISSES", 1)],
    "arrays": [(cells, "_LEAST_MISSES", 2), (cells, "_FEW", 2), (cells, "_CHUNK", 4)],
    "pieces": [(iteration, "LARGE", 4), (query, "PIECE", 2), (streams, "_CHUNK", 2), (edits, "_FEW", 3)],
}
THRESHOLDS["arrays"] += [(grids, "_LONG", 1), (iteration, "LARGE", 5)]
THRESHOLDS["pieces"] += [(edits, "_COPY_COST", 2), (cells, "_MOST_CELLS", 1), (cells, "_LEAST_MISSES", 1)]


@pytest.fixture(params=THRESHOLDS)
def seeds(request, monkeypatch):
    for threshold in THRESHOLDS[request.param]:
        monkeypatch.setattr(*threshold)
    return range(list(THRESHOLDS).index(request.param), len(THRESHOLDS) * SCRIPTS, len(THRESHOLDS))


def plain(entries):
    lines = [text if kind == "text" else kind for kind, text in entries if kind != "warning"]
    return [" ".join("0" if word == "-0" else word for word in line.split()) for line in lines]


def messages(entries):
    return [text for kind, text in entries if kind != "text"]


def test_a_script_prints_what_its_plain_reading_does_and_words_its_errors_as_uncompiled(transcript, seeds):
    errors = 0
    for seed in seeds:
        script = Script(seed)
        text = f"option eexit 0; {script.text}"
        found = transcript(text, hot=seed % 3)
        assert plain(found) == script.printed, seed
        if seed in seeds[::3]:
            assert messages(found) == messages(transcript(text)), seed
        errors += script.printed.count("error")
    assert errors > 50
    assert transcript.compilations > len(seeds)
