"""GLPK's MathProg examples, without their reports, against the optimum that glpsol finds."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from engine_runs import compare, run
from verdicts import Source, Verdict

GLPSOL_SECONDS = 15
STRING_OR_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|/\*.*?\*/|#[^\n]*""", re.DOTALL)
STRING_OR_MARK = re.compile(r""""[^"\n]*"|'[^'\n]*'|[{};]""")


def verdicts(root: Path) -> Iterator[Verdict]:
    for model in sorted(root.glob("*.mod")):
        yield _judge(model)


def _judge(model: Path) -> Verdict:
    text = without_reports(model.read_text(errors="replace"))
    model.write_text(text)
    if own := re.search(r"\b(time2str|str2time|gmtime)\b", text):
        return Verdict("skipped", model.name, f"not AMPL: it uses MathProg's {own[0]}")
    solution = model.with_name("glpsol.out")
    log = _glpsol(model, solution)
    if "TIME LIMIT" in log:
        return Verdict("skipped", model.name, f"glpsol has no optimum within {GLPSOL_SECONDS} s")
    if "OPTIMAL" not in log:
        return Verdict("FAILS", model.name, f"glpsol says: {log.splitlines()[-3:]}")
    wanted = float(re.findall(r"^s .* (\S+)$", solution.read_text(), re.MULTILINE)[0])
    value = "if solve_result <> 'solved' then Infinity else if _nobjs then _obj[1]"
    found = run(f"model {model.name}; solve;", model.parent, value, seconds=120)
    return compare(model.name, found, wanted)


def _glpsol(model: Path, solution: Path) -> str:
    """Have glpsol write its solution, and return its log."""
    command = ["glpsol", "--tmlim", str(GLPSOL_SECONDS), "-m", model.name, "-w", solution.name]
    try:
        done = subprocess.run(command, cwd=model.parent, capture_output=True, text=True, timeout=2 * GLPSOL_SECONDS)
    except subprocess.TimeoutExpired:
        return "TIME LIMIT"
    return done.stdout


def without_reports(text: str) -> str:
    """A MathProg file's declarations and data. Its commands wait for the data at the end, which AMPL's do not."""
    text = STRING_OR_COMMENT.sub(lambda found: found[1] or " ", text)
    data = "".join(re.split(r"\bdata\s*;", text, maxsplit=1)[1:])
    kept = []
    solved = False
    for start, statement in _statements(text):
        word = _first_word(statement)
        if word in ("data", "end"):
            kept.append(text[start:])
            break
        if word == "solve":
            solved = True
        is_report = solved or word in ("printf", "display", "for", "")
        if not is_report or _takes_data(statement, data):
            kept.append(statement)
    return "\n".join(kept)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each outermost statement, and the offset at which the one before it ended."""
    start = 0
    depth = 0
    for mark in STRING_OR_MARK.finditer(text):
        if mark[0] == "{":
            depth += 1
        elif mark[0] == "}":
            depth -= 1
        statement = text[start : mark.end()].strip()
        ends_loop = mark[0] == "}" and _first_word(statement) == "for" and ";" in statement
        if depth == 0 and (mark[0] == ";" or ends_loop):
            yield start, statement
            start = mark.end()


def _first_word(statement: str) -> str:
    return re.split(r"\W", statement, maxsplit=1)[0]


def _takes_data(statement: str, data: str) -> bool:
    declared = re.match(r"(?:param|set)\s+(\w+)", statement)
    if not declared or ":=" in statement:
        return False
    return re.search(rf"\b{declared[1]}\b", data) is not None


SOURCE = Source("glpk", ("GLPK",), "GLPK's examples; glpsol must be installed", verdicts)
