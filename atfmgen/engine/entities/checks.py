"""Check statements."""

from __future__ import annotations

from atfmgen.engine.entities.changes import ANYTHING, Cached, Signal, reads_values, signals_of
from atfmgen.engine.evaluate import vector
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Indexing, Node, nodes_of
from atfmgen.engine.store.symbols import subscripted
from atfmgen.engine.syntax.tree import Tree


class Check:
    def __init__(self, number: int, tree: Tree, indexing: Indexing | None, condition: Node) -> None:
        self.number = number
        self.tree = tree
        self.indexing = indexing
        self.condition = condition
        self.nodes = [condition, *nodes_of(indexing)]
        self.failed = False
        self._passed = Cached(self._evaluate, self._signals)

    def run(self) -> None:
        self._passed.get()

    def forget(self) -> None:
        self._passed.drop()

    def _signals(self) -> set[Signal]:
        is_live = reads_values(self.nodes) or any(node.has_variables for node in self.nodes)
        return {ANYTHING} if is_live else signals_of(self.nodes)

    def _evaluate(self) -> bool:
        frame = vector.frame_of(self.indexing)
        passed = vector.values(self.condition, frame)
        self.failed = not passed.all()
        if not self.failed:
            return True
        key = frame.table(self.indexing.dummies if self.indexing else ()).row(int(passed.argmin()))
        others = frame.size - int(passed.sum()) - 1
        message = f"{subscripted(f'check {self.number}', key)} fails" + (f", and {others} more." if others else ".")
        raise EvaluationError(message, self.tree.place, "Correct the data that it tests.")
