"""The spacing follows rules taken from stored output of AMPL, on data of our own."""

import random

import pytest

from atfmgen.engine.output import layouts
from atfmgen.engine.output.listings import Item, Listing
from atfmgen.engine.output.regular import csv_layout, regular_layout, value_records
from atfmgen.engine.output.style import Style
from atfmgen.engine.store.symbols import encode_column
from atfmgen.engine.store.table import Table


def table(rows):
    return Table.of_rows(list(rows), len(next(iter(rows))))


def named_item(name, values):
    return Item(name, table(values), encode_column(values.values()))


def set_layout(name, members, style):
    return "".join(layouts.set_layout(name, table(members), style))


GRID = named_item(
    "c", {(row, column): float(10 * n + m) for n, row in enumerate("ab") for m, column in enumerate("xyz")}
)


def lines(*columns, **options):
    ranks = [None] * columns[0].keys.dimension
    return "".join(layouts.values_layout(columns, ranks, Style(**options))).splitlines()


def item(name, **values):
    return named_item(name, {(label,): value for label, value in values.items()})


def test_order_is_numbers_then_symbols_unless_the_set_is_ordered():
    keys = [("b", "may"), (10.0, "may"), (9.0, "jun"), (9.0, "may")]
    listing = Listing([named_item("p", dict.fromkeys(keys, 0.0))], [None, encode_column(["may", "jun"])])
    labels = zip(*(axis.labels[axis.places] for axis in listing.axes), strict=True)
    assert list(labels) == [("9", "may"), ("9", "jun"), ("10", "may"), ("b", "may")]


def test_list_aligns_points_and_takes_a_bare_exponent_as_whole():
    assert lines(item("fuel", taxi=-3.25, climb=1e5, hold=2.5e-7)) == [
        "fuel [*] :=",
        "climb  1e+05",
        " hold      2.5e-07",
        " taxi     -3.25",
        ";",
    ]


def test_long_list_runs_down_columns():
    column = named_item("p", {(float(n),): float(n) for n in range(1, 6)})
    assert lines(column, display_1col=0, display_width=15) == ["p [*] :=", "1 1   3 3   5 5", "2 2   4 4", ";"]


def test_omitted_rows_still_set_the_margin():
    assert lines(item("q", apron=0.0, gate=7.0), omit_zero_rows=1) == ["q [*] :=", " gate  7", ";"]


def test_joint_list_centres_headings_numbers_and_dots_but_not_strings():
    columns = item("t", a=1234.5, b=2.0), item("departures", a=12.0), item("aerodrome", a="DUB", b="OR")
    assert lines(*columns) == [
        ":     t    departures aerodrome    :=",
        "a   1234.5      12      DUB",
        "b      2         .      OR",
        ";",
    ]


def test_headings_that_save_most_are_abbreviated_until_the_list_fits():
    columns = item("planned_arrival", a=1.0), item("actual_arrivals", a=100.0), item("gap", a=2.0)
    assert lines(*columns, display_width=36) == [
        "# $1 = planned_arrival",
        ":  $1 actual_arrivals gap    :=",
        "a   1        100        2",
        ";",
    ]


def test_each_part_of_a_wide_joint_list_is_a_statement_with_only_its_own_rows():
    columns = item("u", a=123456.0), item("v", a=123456.0), item("w", b=123456.0)
    assert lines(*columns, display_width=26) == [
        ":     u        v       :=",
        "a   123456   123456",
        ";",
        ":     w       :=",
        "b   123456",
        ";",
    ]


def test_a_dot_in_a_table_stands_at_the_point_or_in_the_middle():
    cells = {("a", "x"): 12.5, ("b", "y"): 100.0}
    assert lines(named_item("d", cells), display_1col=0) == [
        "d [*,*]",
        ":    x      y     :=",
        "a   12.5    .",
        "b     .    100",
        ";",
    ]


def test_the_end_of_the_headings_gives_way_to_the_width():
    headings = [lines(GRID, display_1col=0, display_width=width)[1] for width in (16, 15, 12)]
    assert headings == [":   a   b     :=", ":   a   b    :=", ":   a   b :="]


def test_table_is_transposed_cut_and_thinned():
    def words(**options):
        return " ".join(" ".join(lines(GRID, display_1col=0, **options)).split())

    assert words() == "c [*,*] (tr) : a b := x 0 10 y 1 11 z 2 12 ;"
    assert words(display_transpose=-5, display_max_2d_cols=2) == "c [*,*] : x y := a 0 1 b 10 11 : z := a 2 b 12 ;"
    assert words(display_eps=10.5, omit_zero_rows=1, omit_zero_cols=1) == "c [*,*] (tr) : b := y 11 z 12 ;"


def test_slices_go_through_the_smallest_set_and_all_turn_the_same_way():
    cells = {
        ("a", "k", "x"): 1.0,
        ("b", "k", "x"): 2.0,
        ("c", "k", "x"): 3.0,
        ("a", "m", "y"): 4.0,
        ("a", "m", "z"): 0.0,
    }
    assert lines(named_item("t", cells), display_1col=0) == [
        "t [*,k,*]",
        ":   x    :=",
        "a   1",
        "b   2",
        "c   3",
        "",
        " [*,m,*]",
        ":   y   z    :=",
        "a   4   0",
        ";",
    ]


@pytest.mark.parametrize("seed", range(12))
def test_a_displayed_table_reads_back_as_data(script, seed):
    draw = random.Random(seed)
    sets = "set A := {'north', 'by the sea', '007', 4}; set B := 1..14; set C := {'p', 'q'};"
    model = f"{sets} param p{{A, B, C}} default -1;"
    fill = f"""option randseed {seed + 1}, display_precision 0, display_width {draw.randint(40, 90)},
        gutter_width {draw.randint(1, 4)}, display_transpose {draw.choice([-20, 0, 20])};
        let {{a in A, b in B, c in C}} p[a,b,c] := round(Uniform(-1, 1) * 10^(b mod 5), b mod 3);"""
    shown, values = script(f"{model} {fill} display p; _display p;").split("_display")
    assert script(f"{model} data; param {shown} model; _display p;") == "_display" + values


def test_sets():
    assert set_layout("S", [("007",), (7.0,)], Style()) == "set S := '007' 7;\n"
    assert set_layout("S", [("a",), ("b",)], Style(display_set_1col=2)) == "set S :=\na\nb;\n"
    assert set_layout("S", GRID.keys.rows[:3], Style(display_width=14)) == "set S :=\n(a,x)   (a,z)\n(a,y);\n"


def test_regular_layouts():
    column = named_item("p", {("a b", 1.0): 1 / 3})
    assert (
        "".join(regular_layout(value_records([column], [None, None], {})))
        == "_display 2 1 1\n'a b',1,0.3333333333333333\n"
    )
    rounded = value_records([column], [None, None], {"csvdisplay_round": "1"})
    assert "".join(csv_layout(rounded, {}, ["i", "j", "p"])) == "i,j,p\n'a b',1,0.3\n"
