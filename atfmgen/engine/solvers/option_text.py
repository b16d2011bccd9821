"""Reading `option <solver>_options` as the drivers do.

A keyword ends at a blank or `=`. A number ends where its digits do, so the next keyword may be glued to it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from atfmgen.engine.paths import existing, for_writing
from atfmgen.engine.solvers import keywords, nonlinear_keywords
from atfmgen.engine.solvers.drivers import LISTED, Driver
from atfmgen.engine.solvers.interface import SolverOptionError
from atfmgen.engine.solvers.keywords import COUNT, FILES, LIMIT, REAL, SIGNED, SPECIAL, SWITCH, TEXT, Keyword
from atfmgen.engine.solvers.settings import Settings
from atfmgen.errors import suggestion
from atfmgen.text.decoding import read_text

_KEYWORD = re.compile(r"\s*([^\s=]+|=)\s*(=\s*)?")
_NUMBER = re.compile(r"""(["']?)([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?(?![a-z])))\1""", re.I)
_TEXT = re.compile(r""""([^"]*)"|'([^']*)'|(\S*)""")
_QUERY = re.compile(r"\?(?!\S)")
_OF_OBJECTIVE = re.compile(r"obj[:_](\d+)[:_](.+)")
_LARGEST_COUNT = 2_000_000_000
# As AMPL documents its drivers today. That of CPLEX counted like Gurobi's in early 2024.
_BARRIER_CODES = {"gurobi": "2", "cplex": "4", "copt": "2", "xpress": "4", "mosek": "4"}
_PRIMAL_CODES = {"gurobi": "0", "cplex": "1", "xpress": "3", "mosek": "6"}
_DEEPEST = 10  # option files that name option files


def read_settings(
    driver: Driver, texts: Iterable[tuple[str, str]], defaults: Settings | None = None, nonlinear: bool = False
) -> tuple[Settings, list[str]]:
    """The settings in (option name, text) pairs, of which later ones win, and a notice for what has no effect.

    Some keywords work for a nonlinear problem only.
    """
    given = (defaults or Settings())._asdict()
    notices = []
    for option, text in texts:
        ignored = _Reader(driver, option, given, nonlinear).read(text)
        if ignored:
            notices.append(f"{option}: ignoring {', '.join(ignored)}, which this engine does not pass to its solvers.")
    return Settings(**given), notices


class _Reader:
    def __init__(self, driver: Driver, option: str, given: dict[str, Any], nonlinear: bool, depth: int = 0) -> None:
        self._driver = driver
        self._option = option
        self._nonlinear = nonlinear
        self._text = ""
        self._given = given
        self._depth = depth
        self._at = 0
        self._word = ""  # the keyword being read, as it was written
        self._ignored: list[str] = []

    def read(self, text: str) -> list[str]:
        """Put the settings in `given`, and return the phrases that were passed over."""
        self._text = text
        while found := _KEYWORD.match(self._text, self._at):
            self._word = found[1]
            self._at = found.end()
            if self._take(_QUERY):
                self._ignored.append(f"{self._word} ?")
            else:
                self._phrase(self._word.lower(), assigned=bool(found[2]))
        return self._ignored

    def _phrase(self, word: str, assigned: bool) -> None:
        plain = keywords.XPRESS_PREFIX.sub("", word)
        of_objective = _OF_OBJECTIVE.fullmatch(word)
        if word == "integrality" and self._driver.product == "gurobi":  # there it is a focus, and not the tolerance
            self._pass_over(word, assigned)
        elif self._nonlinear and word in nonlinear_keywords.WORKING:
            self._set(nonlinear_keywords.WORKING[word], assigned)
        elif self._nonlinear and word in nonlinear_keywords.PASSED_ON:
            self._pass_on(word)
        elif word == "obj_scaling_factor":
            self._scale_objective(assigned)
        elif plain in keywords.WORKING:
            self._set(keywords.WORKING[plain], assigned)
        elif plain in keywords.REFUSED:
            self._refuse(keywords.REFUSED[plain])
        elif of_objective and of_objective[2] in ("priority", "weight", "abstol", "reltol"):
            value = self._number(Keyword("", SIGNED))
            self._given["objective_suffixes"] += ((int(of_objective[1]), "obj" + of_objective[2], value),)
        elif keywords.is_tuning(of_objective[2] if of_objective else word, self._driver.product in LISTED):
            self._pass_over(word, assigned)
        else:
            near = suggestion(word, [*keywords.WORKING, *keywords.tuning_words()])
            raise self._error("is not a keyword that this engine knows", f"{near}Correct it or remove it.")

    def _set(self, keyword: Keyword, assigned: bool) -> None:
        if keyword.kind == SPECIAL:
            self._special(keyword.field, assigned)
        elif keyword.kind == TEXT:
            self._given[keyword.field] = for_writing(self._string())
        elif keyword.kind == FILES:
            self._given[keyword.field] += (for_writing(self._file_name()),)
        elif keyword.kind == SWITCH and not assigned and not _NUMBER.match(self._text, self._at):
            self._given[keyword.field] = 1
            if keyword.field == "sensitivity":
                self._given["classic_ranges"] = True
        else:
            self._given[keyword.field] = self._number(keyword)

    def _special(self, action: str, assigned: bool) -> None:
        if action in ("maximize", "minimize"):
            if assigned:
                raise self._error("takes no value", f"Write {self._word} alone.")
            self._given["maximize"] = action == "maximize"
        elif action in ("barrier", "primal", "strategy", "method", "crossover"):
            self._algorithm(action, assigned)
        elif action == "write_only":
            self._given["problem_files"] += (for_writing(self._file_name()),)
            self._given["skip"] = 1
        elif self._depth >= _DEEPEST:
            raise self._error("leads back to itself", "Take it out of the option file.")
        else:
            if action == "option_file":
                text = read_text(existing(self._file_name()), None)
                self._given["from_file"] = True
            else:
                text = self._string()
            for line in text.splitlines():
                if not line.lstrip().startswith("#"):
                    reader = _Reader(self._driver, self._option, self._given, self._nonlinear, self._depth + 1)
                    self._ignored += reader.read(line)

    def _pass_on(self, word: str) -> None:
        value = self._string()
        if not re.fullmatch(r"[\w.+-]+", value):
            raise self._error("is given no value that the solver can read", f"Write {self._word}=VALUE.")
        self._given["local_options"] += ((word, value),)

    def _scale_objective(self, assigned: bool) -> None:
        found = _NUMBER.match(self._text, self._at)
        if not found or float(found[2]) <= 0:
            raise self._error("is supported only with a positive value", "To change the sense, change the model.")
        if self._nonlinear:
            self._pass_on("obj_scaling_factor")
        else:
            self._pass_over("obj_scaling_factor", assigned)

    def _algorithm(self, action: str, assigned: bool) -> None:
        """Of all the drivers' methods, two matter.

        Interior points can make a large problem solvable, and only the primal simplex method keeps a feasible start.
        """
        start = self._at
        number = self._take(_NUMBER)
        if action in ("barrier", "primal"):
            field = "interior" if action == "barrier" else "primal"
            self._given[field] = not number or float(number[2]) != 0
            return
        value = number[2] if number else self._string().lower()
        if action == "crossover":
            honoured = value in ("0", "off")
            self._given["crossover"] = not honoured
        elif action == "strategy":
            honoured = value == "4"
            self._given["primal"] = honoured
        else:
            product = self._driver.product
            self._given["interior"] = value in ("ipm", "ipx", "hipo", "barrier", _BARRIER_CODES.get(product))
            honoured = self._given["interior"]
            if product in _PRIMAL_CODES:
                self._given["primal"] = value == _PRIMAL_CODES[product]
                honoured = honoured or self._given["primal"]
        if not honoured:
            self._at = start
            self._pass_over(action, assigned)

    def _number(self, keyword: Keyword) -> float | None:
        start = self._at
        found = self._take(_NUMBER)
        glued = self._rest()
        if found and (not glued or glued[0].isalpha()):
            number = float(found[2])
            if self._word.lower() == "maxtime" and self._driver.product == "xpress":
                return min(abs(number), 1e20) or None  # the sign only says whether to wait for a first solution
            if keyword.kind == SIGNED or (keyword.kind == REAL and number >= 0):
                return max(-1e20, min(number, 1e20))
            if number == -1 and (keyword.kind == LIMIT or keyword.field == "time_limit"):
                return None
            whole = number >= _LARGEST_COUNT or number.is_integer()
            if keyword.kind in (COUNT, LIMIT, SWITCH) and whole and 0 <= number <= keyword.most:
                return int(min(number, _LARGEST_COUNT))
        self._at = start
        value = self._string()
        wanted = keyword.kind
        if keyword.most < _LARGEST_COUNT:
            wanted = f"a whole number from 0 to {keyword.most}"
        problem = f"is given the value {value}" if value else "is given no value"
        raise self._error(problem, f"Write {self._word}=N, where N is {wanted}.")

    def _refuse(self, refusal: keywords.Refusal) -> None:
        found = self._take(_NUMBER)
        if found and refusal.harmless:
            least, most = refusal.harmless
            if least <= abs(float(found[2])) <= most:
                return
        raise self._error(f"is not supported: it {refusal.effect}", refusal.remedy)

    def _pass_over(self, word: str, assigned: bool) -> None:
        """A value that is no number is not repeated in the notice, as it may be a password."""
        number = _NUMBER.match(self._text, self._at)
        if number:
            start = self._at
            self._at = number.end()
            if not self._rest() or self._known_next():
                between = "=" if assigned else " "
                self._ignored.append(f"{self._word}{between}{number[2]}")
                return
            self._at = start  # a name that begins with digits
        is_flag = word.rpartition(":")[2] in keywords.FLAGS
        if assigned or not (is_flag or self._known_next()):
            self._string()
        self._ignored.append(self._word)

    def _known_next(self) -> bool:
        found = _KEYWORD.match(self._text, self._at)
        if found is None or found[2]:
            return True
        word = found[1].lower()
        if word in keywords.WORKING or word in keywords.REFUSED or _OF_OBJECTIVE.fullmatch(word):
            return True
        if word in nonlinear_keywords.WORKING or word in nonlinear_keywords.PASSED_ON:
            return True
        return keywords.is_tuning(word, listed_driver=True)

    def _rest(self) -> str:
        """What is left of the current word."""
        return re.split(r"\s", self._text[self._at :], maxsplit=1)[0]

    def _file_name(self) -> str:
        name = self._string()
        if not name:
            raise self._error("is given no file name", f"Write {self._word}=NAME.")
        return name

    def _string(self) -> str:
        found = self._take(_TEXT)
        assert found is not None
        double_quoted, single_quoted, bare = found.groups("")
        if bare.startswith(('"', "'")):
            raise self._error("has a value whose quotation mark is never closed", "Close it.")
        return double_quoted or single_quoted or bare

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self._at)
        if found:
            self._at = found.end()
        return found

    def _error(self, problem: str, remedy: str) -> SolverOptionError:
        return SolverOptionError(f'in option {self._option}, "{self._word}" {problem}.', remedy=remedy)
