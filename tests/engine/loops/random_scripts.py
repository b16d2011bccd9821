"""Random scripts, each made twice: as AMPL text, and as plain Python functions of the dummies that share no code with the engine."""

import contextlib
import itertools
import math
import operator
import random

MODEL = """
set A ordered = {'u', 'v', 'w'};
param s default 0; param top default 9; param t integer >= 0 <= 11 default 1; param w symbolic in A default 'u';
param p {1..5} default 2; param q {i in 1..5, a in A} default i; param g {i in 1..5, j in i..5} default 0;
param r {1..5}; param b {1..5} >= 0 default 0; param h {1..5} <= top default 0; param f {i in 1..5} default s + i;
param total = sum {i in 1..5} p[i]; param d {i in 1..5} = p[i] - s + card {j in 1..i: p[j] > 2}; param k {1..4};
set S ordered default {1}; set T ordered by Integers default {}; set E dimen 2 default {(1,2)};
set F {A} ordered default {3}; set V within S union 0..3 default {}; param m {S} default 0;
var x {1..5}; let {i in 2..5} r[i] := i;
"""
A = ["u", "v", "w"]
FIVE = [1, 2, 3, 4, 5]
COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne, ">": operator.gt}
OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "less": lambda a, b: max(a - b, 0)}
FOLDS = {"sum": sum, "min": lambda values: min([9, *values]), "max": lambda values: max([-9, *values])}


class Fault(Exception):
    """An error that the script reports, and survives."""


class TooLong(Exception):
    pass


class Jump(Exception):
    pass


def require(condition):
    if not condition:
        raise Fault


def unique(members):
    return list(dict.fromkeys(members))


def quotient(a, b):
    require(b != 0)
    return math.trunc(a / b)


class State:
    """The model above, read plainly."""

    def __init__(self):
        self.given = {
            name: {}
            for name in [
                "s",
                "top",
                "t",
                "w",
                "p",
                "q",
                "g",
                "r",
                "b",
                "h",
                "f",
                "k",
                "m",
                "x",
                "S",
                "T",
                "E",
                "F",
                "V",
            ]
        }
        self.given["r"] = {(i,): i for i in FIVE[1:]}
        self.generator = random.Random(1)
        self.printed = []
        self.reads = 0

    def is_valid(self, name, key):
        if name == "g":
            return key[0] in FIVE and key[1] in FIVE and key[0] <= key[1]
        if name == "m":
            return key[0] in self.read("S")
        return not key or name == "F" or key[0] in FIVE

    def write(self, name, key, value):
        require(self.is_valid(name, key))
        self.given[name][key] = value

    def read(self, name, key=()):
        self.reads += 1
        if self.reads > 7000:
            raise TooLong
        if name == "m":
            self.given["m"] = {kept: value for kept, value in self.given["m"].items() if self.is_valid("m", kept)}
        require(self.is_valid(name, key))
        if name == "total":
            return sum(self.read("p", (i,)) for i in FIVE)
        if name == "d":
            return self.read("p", key) - self.read("s") + sum(self.read("p", (j,)) > 2 for j in FIVE[: key[0]])
        value = self.given[name][key] if key in self.given[name] else self.default(name, key)
        if name in "tbhV":
            require(self.is_allowed(name, value))
        return sorted(value) if name == "T" else value

    def default(self, name, key):
        require(name not in "rk")
        if name in "qf":
            return key[0] + (self.read("s") if name == "f" else 0)
        others = {"top": 9, "t": 1, "w": "u", "p": 2, "S": [1], "T": [], "E": [(1, 2)], "F": [3], "V": []}
        return others.get(name, 0)

    def is_allowed(self, name, value):
        if name == "V":
            return set(value) <= {0, 1, 2, 3, *self.read("S")}
        return value <= self.read("top") if name == "h" else 0 <= value <= (11 if name == "t" else math.inf)


class Script:
    """Each method gives a text and a function. A `scope` lists the dummies with their kinds.

    A `safe` expression cannot fail. One that is `inside` an indexing draws no random number, and reads nothing
    whose checks arrays would make for all members at once.
    """

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.names = (f"d{number}" for number in itertools.count())
        while True:
            self.state = State()
            (loop, run_loop), (report, run_report) = self.rounds(), self.report()
            with contextlib.suppress(TooLong):
                run_loop({})
                run_report({})
                break
        self.text = f"{MODEL}{loop}\n{report}"
        self.printed = self.state.printed

    def choose(self, **weights):
        return self.rng.choices(list(weights), list(weights.values()))[0]

    def constant(self, value):
        return repr(value), lambda at: value

    def dummy(self, scope, kinds, otherwise):
        names = [name for name, kind in scope if kind in kinds]
        if not names or self.rng.random() < 0.2:
            return otherwise
        name = self.rng.choice(names)
        return name, lambda at: at[name]

    def letter(self, scope):
        return self.dummy(scope, ["A"], self.rng.choice([self.constant("v"), self.reference("w")]))

    def subscript(self, scope, safe, inside):
        plain = self.dummy(scope, ["five"], self.constant(self.rng.choice(FIVE)))
        kind = self.choose(plain=6, shifted=0 if safe else 1, computed=1)
        if kind == "shifted":
            return f"{plain[0]} + 1", lambda at: plain[1](at) + 1
        if kind == "computed":
            text, value = self.number(scope, 0, safe, inside)
            return f"1 + abs({text}) mod 5", lambda at: 1 + abs(value(at)) % 5
        return plain

    def target(self, name, scope, safe=False, inside=False):
        if name in ("s", "t", "w", "top", "total", "S", "T", "E", "V"):
            return []
        if name == "F":
            return [self.letter(scope)]
        first = self.subscript(scope, safe, inside)
        if name in "qg":
            return [first, self.letter(scope) if name == "q" else self.subscript(scope, safe, inside)]
        return [first]

    def reference(self, name, parts=()):
        text = f"{name}[{', '.join(text for text, _ in parts)}]" if parts else name
        return text, lambda at: self.state.read(name, tuple(value(at) for _, value in parts))

    def number(self, scope, depth, safe=False, inside=False):
        rng = self.rng
        deeper = 1 if depth > 0 else 0
        kind = self.choose(
            leaf=3, read=6, operation=5 * deeper, div=0 if safe else deeper / 2, choice=deeper, fold=2 * deeper,
            extreme=deeper, card=1, end=0 if safe else 1, draw=0 if inside else 0.7,
        )  # fmt: skip
        if kind == "leaf":
            return self.dummy(scope, ["five", "number"], self.constant(rng.randint(0, 6)))
        if kind == "read":
            names = "s s total total p q f d d x" + ("" if safe else " t r g") + ("" if safe or inside else " b h m")
            name = rng.choice(names.split())
            return self.reference(name, self.target(name, scope, safe, inside))
        if kind == "draw":
            return "floor(Uniform(0, 6))", lambda at: math.floor(6 * self.state.generator.random())
        if kind in ("card", "end"):
            return self.about_set(kind, scope, safe or inside)
        if kind == "fold":
            word = rng.choice(list(FOLDS))
            braces, members, inner = self.indexing(scope)
            text, body = self.number(inner, depth - 1, safe, True)
            text = (
                f"(sum {braces} ({text}))" if word == "sum" else f"{word}({FOLDS[word]([])}, {word} {braces} ({text}))"
            )
            return text, lambda at: FOLDS[word]([body(member) for member in members(at)])
        (left, a), (right, b) = (self.number(scope, depth - 1, safe, inside) for _ in range(2))
        if kind == "choice":
            text, holds = self.condition(scope, depth - 1, safe, inside)
            return f"(if {text} then {left} else {right})", lambda at: a(at) if holds(at) else b(at)
        if kind == "extreme":
            pick = rng.choice([min, max])
            return f"{pick.__name__}({left}, {right})", lambda at: pick(a(at), b(at))
        word, operation = ("div", quotient) if kind == "div" else rng.choice(list(OPERATIONS.items()))
        return f"({left} {word} {right})", lambda at: operation(a(at), b(at))

    def named_set(self, scope, names="SSTF"):
        name = self.rng.choice(names)
        return self.reference(name, self.target(name, scope))

    def about_set(self, kind, scope, safe):
        if kind == "card":
            text, members = self.named_set(scope, "STFE" if safe else "STFEV")
            return f"card({text})", lambda at: len(members(at))
        text, members = self.named_set(scope)
        word = self.rng.choice(["first", "last", "member", "ord0", "ord0"])
        if word == "ord0":
            return f"(sum {{z in 0..7}} z * ord0(z, {text}))", lambda at: sum(
                z * k for k, z in enumerate(members(at), 1) if 0 <= z <= 7
            )

        def member(at):
            require(len(members(at)) > (word == "member"))
            return members(at)[{"first": 0, "member": 1, "last": -1}[word]]

        return f"member(2, {text})" if word == "member" else f"{word}({text})", member

    def condition(self, scope, depth, safe=False, inside=False):
        deeper = 1 if depth > 0 else 0
        kind = self.choose(
            compare=5,
            member=2,
            pair=1,
            range=1,
            connective=2 * deeper,
            quantifier=0.5 + 3 * deeper if depth >= 0 else 0,
        )
        if kind == "connective":
            (left, a), (right, b) = (self.condition(scope, depth - 1, safe, inside) for _ in range(2))
            if self.rng.random() < 0.5:
                return f"({left} and {right})", lambda at: a(at) and b(at)
            return f"({left} or not {right})", lambda at: a(at) or not b(at)
        if kind == "quantifier":
            word, fold = self.rng.choice([("exists", any), ("forall", all)])
            braces, members, inner = self.indexing(scope)
            text, holds = self.condition(inner, -1, safe, True)
            return f"({word} {braces} {text})", lambda at: fold(map(holds, members(at)))
        (left, a), (right, b) = (self.number(scope, depth, safe, inside) for _ in range(2))
        if kind == "member":
            text, members = self.named_set(scope)
            return f"({left} in {text})", lambda at: a(at) in members(at)
        if kind == "pair":
            return f"(({left}, {right}) not in E)", lambda at: (a(at), b(at)) not in self.state.read("E")
        if kind == "range":
            return f"({left} in 1..7 by 2)", lambda at: a(at) in (1, 3, 5, 7)
        word, compare = self.rng.choice(list(COMPARISONS.items()))
        return f"({left} {word} {right})", lambda at: compare(a(at), b(at))

    def step(self, scope):
        """The text, the new dummies, and a function that lists their values."""
        name, other = next(self.names), next(self.names)
        kind = self.choose(five=4, A=2, range=2, down=1, set=3, pairs=1, slice=1, diff=1)
        text, start = self.subscript(scope, True, True)
        if kind == "pairs":
            return f"({name},{other}) in E", [(name, "number"), (other, "number")], lambda at: self.state.read("E")
        if kind == "slice":
            rows = lambda at: [(j,) for i, j in self.state.read("E") if i == start(at)]  # noqa: E731
            return f"({text},{name}) in E", [(name, "number")], rows
        over, members, kind = {
            "five": ("1..5", lambda at: FIVE, "five"),
            "A": ("A", lambda at: A, "A"),
            "range": (f"{text}..4", lambda at: range(start(at), 5), "five"),
            "down": (f"{text}..1 by -2", lambda at: range(start(at), 0, -2), "five"),
            "diff": ("1..5 diff S", lambda at: [i for i in FIVE if i not in self.state.read("S")], "five"),
            "set": (*self.named_set(scope), "number"),
        }[kind]
        return f"{name} in {over}", [(name, kind)], lambda at: [(member,) for member in members(at)]

    def indexing(self, scope):
        steps = []
        for _ in range(self.rng.choice([1, 1, 2])):
            steps.append(self.step(scope))
            scope = scope + steps[-1][1]
        text, holds = (
            self.condition(scope, -1, self.rng.random() < 0.8, True) if self.rng.random() < 0.4 else ("", None)
        )

        def members(at):
            found = [at]
            for _, dummies, rows in steps:
                names = [name for name, _ in dummies]
                found = [outer | dict(zip(names, row, strict=True)) for outer in found for row in rows(outer)]
            return [member for member in found if holds is None or holds(member)]

        return "{" + ", ".join(step[0] for step in steps) + (f": {text}" if text else "") + "}", members, scope

    def guarded(self, text, action):
        def run(at):
            try:
                action(at)
            except Fault:
                self.state.printed.append("error")

        return text, run

    def let(self, name, parts, source, indexing=("", lambda at: [at])):
        def run(at):
            updates = [(tuple(part(one) for _, part in parts), source[1](one)) for one in indexing[1](at)]
            for key, value in updates:
                self.state.write(name, key, value)

        return self.guarded(f"let {indexing[0]} {self.reference(name, parts)[0]} := {source[0]};", run)

    def small(self, scope, depth, inside=False):
        """It changes from turn to turn, and now and then breaks a restriction."""
        text, value = self.number(scope, depth, inside=inside)
        if self.rng.random() < 0.15:
            return f"({text} + turn) mod 13 - 2", lambda at: int(math.fmod(value(at) + at["turn"], 13)) - 2
        return f"abs({text} + turn) mod 8", lambda at: abs(value(at) + at["turn"]) % 8

    def edit(self, scope):
        name = self.rng.choice("SSTFEV")
        parts = self.target(name, scope)
        own, members = self.reference(name, parts)
        (left, a), (right, b) = self.small(scope, 0), self.small(scope, 0)
        text, few = self.rng.choice(
            [(f"{{{left}}}", lambda at: [a(at)]), (f"{{{left}, {right}}}", lambda at: unique([a(at), b(at)]))]
        )
        if name == "E":
            text, few = f"{{({left}, {right})}}", lambda at: [(a(at), b(at))]
        other, others = (own, members) if name == "E" else self.named_set(scope)

        def without(at):
            kept, gone = members(at), few(at)
            return [member for member in kept if member not in gone]

        source = {
            "append": (f"{own} union {text}", lambda at: unique(members(at) + few(at))),
            "prepend": (f"{text} union {own}", lambda at: unique(few(at) + members(at))),
            "remove": (f"{own} diff {text}", without),
            "from_other": (f"{other} union {text}", lambda at: unique(others(at) + few(at))),
            "copy": (other, others),
            "anew": (text, few),
        }[self.choose(append=6, prepend=1, remove=5, from_other=1, copy=1, anew=0.5)]
        return self.let(name, parts, source)

    def statement(self, scope, loops, depth):
        deeper = 1 if depth > 0 else 0
        kind = self.choose(
            let=8,
            letter=1,
            many=2,
            draws=1,
            edit=5,
            show=7,
            choice=8 * deeper,
            loop=25 * deeper,
            jump=2 if loops else 0,
            other=0.5,
        )
        if kind == "let":
            name = self.rng.choice(["s", "s", "top", "t", "p", "p", "q", "g", "r", "b", "h", "f", "m", "x"])
            return self.let(name, self.target(name, scope), self.small(scope, 2))
        if kind == "letter":
            return self.let("w", [], self.letter(scope))
        if kind == "draws":  # one in each member, so that arrays draw them in the same order
            braces, members, inner = self.indexing(scope)
            text, draw = "Irand224() mod 4", lambda at: self.state.generator.getrandbits(24) % 4
            if self.rng.random() < 0.5:
                return self.let("s", [], (f"(sum {braces} {text}) mod 8", lambda at: sum(map(draw, members(at))) % 8))
            return self.let("p", self.target("p", inner, True, True), (text, draw), (braces, members))
        if kind == "many":
            name = self.rng.choice("pqbfx")
            braces, members, inner = self.indexing(scope)
            return self.let(name, self.target(name, inner, True, True), self.small(inner, 1, True), (braces, members))
        if kind == "edit":
            return self.edit(scope)
        if kind == "show":
            text, value = self.number(scope, self.rng.choice([0, 1, 2]))
            command = self.rng.choice(["print", "printf '%d\\n',", "printf {1..1} '%d\\n',"])
            return self.guarded(f"{command} {text} + 0;", lambda at: self.state.printed.append(str(value(at))))
        if kind == "loop":
            return self.loop(scope, loops, depth)
        if kind == "other":  # the second outdates everything that is compiled
            return self.rng.choice(
                ["option any 1;", f"if turn = {self.rng.randint(1, 15)} then {{ redeclare param k {{1..4}}; }}"]
            ), lambda at: None
        condition, holds = self.condition(scope, 1)
        then, first = self.jump(loops) if kind == "jump" else self.block(scope, loops, depth - 1)
        otherwise, second = self.block(scope, loops, depth - 1) if kind == "choice" else ("{}", lambda at: None)
        return self.guarded(
            f"if {condition} then {then} else {otherwise}", lambda at: (first if holds(at) else second)(at)
        )

    def jump(self, loops):
        word = self.rng.choice(["break", "continue", "continue"])
        name = self.rng.choice([loops[-1], self.rng.choice(loops)])

        def run(at):
            raise Jump(word, name)

        return f"{word} {'' if name == loops[-1] and self.rng.random() < 0.7 else name};", run

    def block(self, scope, loops, depth, first=()):
        parts = [*first, *(self.statement(scope, loops, depth) for _ in range(self.rng.randint(1, 3 + depth)))]

        def run(at):
            for _, part in parts:
                part(at)

        return "{\n" + "\n".join(text for text, _ in parts) + "\n}", run

    def rounds(self):
        """Many statements, run often enough for each to meet what the others change."""
        parts = [self.statement([("turn", "number")], [], self.rng.choice([0, 0, 0, 0, 0, 1, 1, 2])) for _ in range(45)]
        text = "for {turn in 1..15} {\n" + "\n".join(text for text, _ in parts) + "\n}"
        return text, lambda at: [run({"turn": turn}) for turn in range(1, 16) for _, run in parts]

    def loop(self, scope, loops, depth):
        name = f"loop_{next(self.names)}"

        def goes_on(body, at):
            try:
                body(at)
            except Jump as jump:
                if jump.args[1] != name:
                    raise
                return jump.args[0] == "continue"
            return True

        if self.rng.random() < 0.7:
            braces, members, inner = self.indexing(scope)
            text, body = self.block(inner, [*loops, name], depth - 1)
            return self.guarded(
                f"for {name} {braces} {text}", lambda at: all(goes_on(body, one) for one in members(at))
            )
        counter = [self.constant(len(loops) + 1)]
        count_text, count = self.reference("k", counter)
        start = self.let("k", counter, self.constant(0))
        step = self.let("k", counter, (f"{count_text} + 1", lambda at: count(at) + 1))
        text, body = self.block(scope, [*loops, name], depth - 1, [step])
        condition, holds = self.condition(scope, 0)

        def repeat(at):
            while count(at) < 6 and goes_on(body, at) and not (holds(at) and count(at) > 3):
                pass

        text, run = self.guarded(
            f"repeat {name} while {count_text} < 6 {text} until {condition} and {count_text} > 3;", repeat
        )
        return f"{start[0]}\n{text}", lambda at: (start[1](at), run(at))

    def report(self):
        """All that the loops may have changed, read by statements outside them."""
        keys = {name: [()] for name in ("s", "t", "w", "top", "total")} | {
            name: [(i,) for i in FIVE] for name in "prbhfdmx"
        }
        keys |= {"q": list(itertools.product(FIVE, A)), "g": [(i, j) for i in FIVE for j in FIVE[i - 1 :]]}
        parts = []
        for name, members in keys.items():
            groups = [[key] for key in members] if name in "rbhm" else [members]
            for group in groups:
                reads = [self.reference(name, [self.constant(part) for part in key]) for key in group]
                parts.append(
                    self.shown(
                        ", ".join(text for text, _ in reads), lambda at, reads=reads: [read(at) for _, read in reads]
                    )
                )
        for text, members in [*map(self.reference, "STV"), *(self.reference("F", [self.constant(a)]) for a in A)]:
            parts.append(self.shown(f"{{i in {text}}} i", members))
        parts.append(self.shown("{(i,j) in E} (i,j)", lambda at: itertools.chain(*self.state.read("E"))))
        parts.append(self.shown("Irand224()", lambda at: [self.state.generator.getrandbits(24)]))
        return " ".join(text for text, _ in parts), lambda at: [run(at) for _, run in parts]

    def shown(self, text, values):
        return self.guarded(
            f"print 'is', {text};", lambda at: self.state.printed.append(" ".join(map(str, ["is", *values(at)])))
        )
