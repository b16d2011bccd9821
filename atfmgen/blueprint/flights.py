"""What the anytime search must be told of a flow family's flights."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from atfmgen.blueprint.formulation import Formulation


class Visit(NamedTuple):
    """By the schedule. Flights interact if they visit one place at about the same time."""

    flight: str
    place: str
    period: int


class Draft(NamedTuple):
    """A plan that was made with no solver."""

    plan: Any
    overload: int = 0  # by any measure that is 0 for a legal plan


class Flights(NamedTuple):
    """Each function but the first takes the instance."""

    # Of a formulation's integer variables, those of flight f. Each comes with the AMPL condition under which it is 1,
    # in terms of search_delay[f,stage].
    variables: Callable[[Formulation], Mapping[str, str]]
    delays: Callable[[Any, Any], Mapping[str, Sequence[int]]]  # each flight's in a plan, by stage from 0
    visits: Callable[[Any], Iterable[Visit]]
    rates: Callable[[Any], Iterable[float]]  # every plan costs a sum of whole multiples of these, none negative
    drafts: Callable[[Any], Iterator[Draft]]  # the best so far, several times a second
