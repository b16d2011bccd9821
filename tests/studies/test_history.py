"""Histories in a report, and runs that Ctrl-C has stopped."""

import json
import signal

import pytest

import atfmgen
from atfmgen.studies import worker
from atfmgen.studies.expansion import runs_of
from atfmgen.studies.report import document_of
from atfmgen.studies.store import Store
from atfmgen.studies.studyfile import read_study


def test_an_interrupted_run_is_saved_and_done_again(tmp_path, engine, monkeypatch):
    from matplotlib.figure import Figure

    (tmp_path / "day.atfm").write_text(atfmgen.example("ground-holding"))
    study = tmp_path / "s.toml"
    study.write_text('instances = ["day.atfm"]\nmethods = ["heuristic"]')
    (run,) = runs_of(read_study(study))
    pressed = []

    def press(now):
        if not pressed:
            pressed.append(now)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(worker, "solve", lambda *given, **named: atfmgen.solve(*given, **named, watch=press))
    store = Store(tmp_path / "out")
    store.save(run, worker.perform(run, engine))
    record = json.loads((store.folder_of(run.id) / "record.json").read_text())
    assert record["failure"] == "interrupted" and record["result"]["verified"]
    assert (store.folder_of(run.id) / "flights.csv").exists()
    assert list(atfmgen.batch(study, store.folder, dry_run=True).state) == ["missing"]

    with pytest.raises(KeyboardInterrupt):  # once the run has ended, which is then kept
        atfmgen.batch(study, store.folder, jobs=1, progress=lambda ended, _: ended and signal.raise_signal(2))
    report = atfmgen.report(store.folder)
    (chart,) = (chart for chart in document_of(report).charts if chart.key == "s-history")
    figure = Figure()
    chart.draw(figure)
    (line,) = figure.axes[0].lines
    assert line.get_ydata()[-1] == report.runs.objective[0]
