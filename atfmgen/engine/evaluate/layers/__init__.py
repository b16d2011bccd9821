"""A parameter that is defined in terms of its own members, a layer of members at a time.

Nothing here reports an error. NaN stands for a value that is not known, and spreads to all that read it.
Such a member is left to the scalar evaluator, if it is ever asked for.
"""
