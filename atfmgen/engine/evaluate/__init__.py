"""Expressions to values: one member at a time (`scalar`), or all members at once (`vector`).

An expression may hold an indexing expression, which holds expressions in turn. So the code in `indexing` and
`operations` is handed an `Evaluator`, through which it evaluates its parts.
"""
