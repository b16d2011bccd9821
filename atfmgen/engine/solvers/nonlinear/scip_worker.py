"""A program that solves .nl files with SCIP, one for each line of its input, until that input ends.

It is a process of its own because the libraries inside SCIP print to the terminal, can crash, and do not all heed a
time limit. It imports nothing of the engine.
"""

from __future__ import annotations

import json
import os
import queue
import signal
import sys
import threading
from typing import Any

DONE = "\0done"  # ends the output of a job
STOP = "stop"  # a line of input that interrupts the job
FIGURES = "\0figures"  # is followed by the objective and the bound, in JSON
ANSWER_ENDING = ".json"


def main() -> None:
    import pyscipopt

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows, the console sends it to every process
    jobs: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    running: list[Any] = []

    def listen() -> None:
        for line in sys.stdin:
            if line.strip() != STOP:
                jobs.put(json.loads(line))
                continue
            for model in running.copy():
                model.interruptSolve()
        os._exit(0)  # the engine is gone

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job = jobs.get()
        try:
            answer = _solve(pyscipopt.Model(), job, running)
        except Exception as error:  # PySCIPOpt raises the plain class
            answer = {"status": str(error)}
        with open(job["stub"] + ANSWER_ENDING, "w", encoding="utf-8") as file:
            json.dump(answer, file)
        print(DONE, flush=True)


def _solve(model: Any, job: dict[str, Any], running: list[Any]) -> dict[str, Any]:
    model.hideOutput(not job["verbose"])
    model.setParams(job["parameters"])
    model.readProblem(job["stub"] + ".nl")
    columns = sorted(model.getVars(), key=lambda column: column.getIndex())[: job["width"]]
    if job["iterations"] is not None:
        _limit_iterations(model, job["iterations"])
    if job["reports"]:
        _report_figures(model)
    running.append(model)
    try:
        if job["iterations"] is None:
            model.optimizeNogil()
        else:  # a callback needs the interpreter's lock, and lets the listener run as well
            model.optimize()
        status = model.getStatus()
    except Exception as error:  # what was found before numerical trouble is still of use
        status = str(error)
    finally:
        running.clear()
    answer = {
        "status": status,
        "title": f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}",
        "bound": model.getDualbound(),
        "nodes": model.getNTotalNodes(),
        "iterations": model.getNLPIterations() if model.getNNodes() else 0,
    }
    if model.getNSols():
        best = model.getBestSol()
        answer["values"] = [model.getSolVal(best, column) for column in columns]
    return answer


def _report_figures(model: Any) -> None:
    from pyscipopt import SCIP_EVENTTYPE

    def report(*_: Any) -> None:
        objective = model.getSolObjVal(model.getBestSol()) if model.getNSols() else None
        print(FIGURES, json.dumps([objective, model.getDualbound()]), flush=True)

    rise = getattr(SCIP_EVENTTYPE, "DUALBOUNDIMPROVED", SCIP_EVENTTYPE.NODESOLVED)  # which older releases lack
    model.attachEventHandlerCallback(report, [SCIP_EVENTTYPE.BESTSOLFOUND, rise])


def _limit_iterations(model: Any, most: int) -> None:
    from pyscipopt import SCIP_EVENTTYPE

    def look(*_: Any) -> None:
        if model.getNLPIterations() > most:
            model.interruptSolve()

    model.attachEventHandlerCallback(look, [SCIP_EVENTTYPE.LPSOLVED, SCIP_EVENTTYPE.NODESOLVED])


if __name__ == "__main__":
    main()
