"""The AMPL book's examples. Models must load, and a decomposition must reach the optimum of the whole model."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from engine_runs import compare, loads, run
from verdicts import Source, Verdict

BOOK_DATA = {
    "dietu": ["dietu.dat"],
    "econ2min": ["econ2.dat"],
    "econmin": ["econ.dat"],
    "net1node": ["net1.dat"],
    "net3node": ["net3.dat"],
    "steelpl3": ["steelpl2.dat"],
    "transp2": ["transp.dat"],
    "transp4": ["transp.dat"],
}
# A decomposition script, the value it ends with, and the commands that solve the undecomposed model.
_MULTI = "model ../EXAMPLES2/multi.mod; data {};"
DECOMPOSITIONS = {
    "multi1.run": ("Opt_Cost", _MULTI.format("multi1.dat")),
    "multi1a.run": ("Opt_Cost", _MULTI.format("multi1.dat")),
    "multi2.run": ("true_Total_Cost", _MULTI.format("multi2.dat")),
    "multi3.run": ("true_Total_Cost", _MULTI.format("multi3.dat")),
    **dict.fromkeys(
        ("stoch1.run", "stoch2.run", "stoch3.run"), ("Expected_Profit", "model undecomposed_stoch.mod; data stoch.dat;")
    ),
    "trnloc1.run": ("Total_Cost", "model trnloc.mod; data trnloc.dat;"),
    **dict.fromkeys(("cut1.run", "cut2.run", "cut3.run"), ("Number", "model undecomposed_cut.mod;")),
}


def verdicts(root: Path) -> Iterator[Verdict]:
    for model in sorted((root / "EXAMPLES2").glob("*.mod")):
        yield _judge_model(model)
    for folder, pattern in (("LOOP1", "steelT.[st]a*"), ("LOOP2", "*.run")):
        for script in sorted((root / folder).glob(pattern)):
            yield _judge_script(script)


def _judge_model(model: Path) -> Verdict:
    data = _data_files(model)
    commands = f"model {model.name};" + "".join(f"data {file};" for file in data)
    if data and not model.stem.startswith("cut"):
        commands += "solve;"
    found = run(commands, model.parent, "0")
    if "not supported" in found.error:
        return Verdict("refused", model.name, found.error)
    return loads(model.name, found, found.status)


def _data_files(model: Path) -> list[str]:
    if model.stem in BOOK_DATA:
        return BOOK_DATA[model.stem]
    data = model.with_suffix(".dat")
    return [data.name] if data.exists() else []


def _judge_script(script: Path) -> Verdict:
    preamble = "" if "model " in script.read_text() else "model steelT.mod; data steelT.dat; solve;"
    commands = f"{preamble} include {script.name};"
    if script.name not in DECOMPOSITIONS:
        return loads(script.name, run(commands, script.parent, "0"))
    value, whole = DECOMPOSITIONS[script.name]
    found = run(commands, script.parent, value)
    for model in Path(__file__).parent.glob("undecomposed_*.mod"):
        shutil.copy(model, script.parent)
    wanted = run(whole + "solve;", script.parent)
    return compare(script.name, found, wanted.value)


SOURCE = Source("book", ("BOOK",), "the AMPL book's folder with EXAMPLES2, LOOP1 and LOOP2", verdicts)
