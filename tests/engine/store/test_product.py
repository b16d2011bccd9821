import itertools

import numpy as np

from atfmgen.engine.store.product import Product
from atfmgen.engine.store.table import Table

FACTORS = [[("b",), ("a",), (2.5,)], [(1.0, "a"), (0.0, "b")], [(7.0,)], [(3.0,), (1.0,), (2.0,)]]
MEMBERS = [sum(parts, ()) for parts in itertools.product(*FACTORS)]


def product():
    return Product([Table.of_rows(rows, len(rows[0])) for rows in FACTORS])


def test_a_product_lists_and_picks_the_members_of_nested_loops():
    assert product().rows == MEMBERS
    assert [product().row(position) for position in range(len(MEMBERS))] == MEMBERS
    assert product().take(np.array([17, 0, 4, 4])).rows == [MEMBERS[k] for k in (17, 0, 4, 4)]
    assert product().take(np.arange(len(MEMBERS)) % 5 == 0).rows == MEMBERS[::5]


def test_a_tuple_is_found_only_if_every_factor_has_its_part():
    wanted = list(itertools.product(["a", 2.5, "c"], [0.0, 1.0], ["a", "b"], [7.0, 8.0], [1.0, 2.0, 4.0]))
    found = product().find(Table.of_rows(wanted, 5).columns, len(wanted))
    assert found.tolist() == [MEMBERS.index(key) if key in MEMBERS else -1 for key in wanted]
