"""CSV and .tab tables."""

import csv
import random
from pathlib import Path

import pytest

from atfmgen import InputError
from atfmgen.text.delimited import Dialect, Text

MODEL = "set P; param max_cost {P} default 0; "


def read(script, content, name="c.csv", options=""):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    table = f'table T IN "{name}" {options}: P <- [name], max_cost; read table T;'
    return script(MODEL + table + 'printf {p in P}: "%q=%g ", p, max_cost[p];').strip()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("name,max_cost\nMálaga,1.5\n7,2", ""),
        ("NAME\tMax Cost\r\nMálaga\t1.5\r\n7\t2\r\n".encode("utf-16"), ""),
        ("sep=;\n\nmax-cost;Name;\n1,5;Málaga;\n;;\n2;7\n".encode("cp1252"), ""),
        ('"", "name", "max_cost"\n0, "Málaga", "1,5"\n1, 7, "2"\n', ""),
        ("name,Max_cost,max_cost\nMálaga,9,1.5\n7,9,2\n", ""),
        ("name:max_cost\n'Málaga':1.5\n7:2\n", '"sep=colon" "quote=single"'),
        ("Málaga;1.5\n7;2\n", '"header=false"'),
    ],
)
def test_csv_as_people_save_it(script, content, options):
    assert read(script, content, options=options).replace("'", "") == "Málaga=1.5 7=2"


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (("1,234", "0,5"), "", "1.234"),
        (("1.234", "0.5"), "", "1.234"),
        (("1.234", "2"), '"sep=semicolon"', "1.234"),
        (("1,234", "2"), "", None),
        (("1.234", "2"), "", None),
        (("1.234", "0,5"), '"sep=semicolon"', None),
        (("1,234", "0.5"), "", None),
    ],
)
def test_a_mark_that_may_be_for_thousands_needs_evidence(script, cells, options, expected):
    content = "name;max_cost\na;{}\nb;{}\n".format(*cells)
    if expected:
        assert read(script, content, options=options).startswith(f"a={expected} ")
    else:
        with pytest.raises(InputError, match=r"c.csv:2:1: .* or a thousands mark"):
            read(script, content, options=options)


def test_headings_that_differ_in_their_numbers_do_not_match(script):
    Path("c.csv").write_text("k,15,-2\na,1,2\n")
    for heading in ("1.5", "2"):
        with pytest.raises(InputError, match=f'no column "{heading}"'):
            script(f"{MODEL} table T IN 'c.csv': P <- [k], max_cost ~ '{heading}'; read table T;")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("c.csv", "name,max_cots\na,1\n", 'no column "max_cost"(?s:.*)Did you mean "max_cots"'),
        ("c.csv", "name,Max_cost,MAX_COST\na,1,2\n", "more than one column"),
        ("c.csv", "name:max_cost\na:1\n", "sep=colon"),
        ("c.csv", "name,max_cost\na,1,5\n", "c.csv:2:1: this row has 3 cells"),
        ("c.csv", "name,max_cost\na,1\n\na,2\n", "c.csv:4:1: the key 'a' is repeated"),
        ("c.csv", "name,max_cost\n,1\n", "c.csv:2:1: a key cell of this row is empty"),
        ("c.csv", "name,max_cost\na,NaN\n", "c.csv:2:1: max_cost needs a number"),
        ("c.csv", "name,max_cost\na,1_000\n", "needs a number"),
        ("c.csv", 'name,max_cost\n"a,1\n', "not quoted properly"),
        ("c.csv", "", "no header line"),
        ("c.tab", "name max_cost\na 1\n", "not a .tab file"),
        ("c.tab", "ampl.tab 1 1\nname max_cost\nNew York 1\n", "c.tab:3:1: this row has 3 cells"),
        ("c.tab", "ampl.tab 1 1\nname max_cost\na 1,5\n", "needs a number"),
        ("c.tab", "ampl.tab 1 1\nname max_cost\n'a 1\n", "not quoted properly"),
    ],
)
def test_faulty_files(script, name, content, cause):
    with pytest.raises(InputError, match=cause):
        read(script, content, name)


def test_tab_files_with_comments_and_odd_names(script):
    content = (
        "# costs\r\nampl.tab 1 1\r\nname\tmax_cost\r\n#12 1\r\n# a note\r\nO'Hare . # none\r\n\r\n'a b' 2\r\n2d3 3"
    )
    assert read(script, content, "c.tab") == """'#12'=1 "O'Hare"=0 'a b'=2 '2d3'=3"""


def test_tab_files_as_a_spreadsheet_saves_them(script):
    content = '"ampl.tab 1 1"\t\nname\tmax_cost\nNew York\t1\nOslo\t\n\t\n'
    assert read(script, content, "c.tab") == "'New York'=1 Oslo=0"


def test_rows_are_split_as_by_the_csv_module(tmp_path):
    draw = random.Random(1)
    rows = [["a" + "".join(draw.choices('a",;\n ', k=draw.randrange(5))) + "z" for _ in range(3)] for _ in range(300)]
    with open(tmp_path / "r.csv", "w", newline="") as file:
        csv.writer(file, delimiter=";", lineterminator="\n").writerows(rows)
    dialect, text = Dialect(";"), Text("r.csv", (tmp_path / "r.csv").read_text().split("\n"))
    assert [list(map(dialect.unquoted, cells)) for _, cells in dialect.rows(text)] == rows


def test_an_update_leaves_the_rest_of_a_csv_file_as_written(script):
    Path("c.csv").write_bytes(b"\xef\xbb\xbfCosts\r\nNAME;note;MAX_COST\r\nz;0010;5\r\nold;x;1\r\n")
    script("""set P = {'z', '007'}; param max_cost {P} default 2; var x {P} := 7;
        table T 'amplcsv' 'c.csv': [name] in P, max_cost, x ~ NOTE OUT; read table T;
        let max_cost['z'] := 3; write table T;""")
    expected = '\ufeffCosts\r\nNAME;note;MAX_COST;NOTE\r\nz;0010;3;7\r\nold;x;1;\r\n"007";;2;7\r\n'
    assert Path("c.csv").read_bytes().decode() == expected


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "n;other;k\n1;;a\n"),
        ('"overwrite"', "k,n\na,1\n"),
        ('"overwrite" "quote=double" "sep=tab"', '"k"\t"n"\n"a"\t1\n'),
        ('"header=false"', "a,1\n"),
    ],
)
def test_options_for_replacing_a_csv_file(script, options, expected):
    Path("T.csv").write_text("n;other;k\n5;6;old\n")
    script(f"set S = {{'a'}}; table T OUT 'amplcsv' {options}: S -> [k], 1 ~ n; write table T;")
    assert Path("T.csv").read_text() == expected


def test_a_failed_write_leaves_the_file(script):
    Path("T.csv").write_text("k\nold\n")
    with pytest.raises(InputError, match="without quotes"):
        script("set S = {'a', 'b,c'}; table T OUT 'amplcsv' 'quote=none': S -> [k]; write table T;")
    assert [path.read_text() for path in Path().iterdir()] == ["k\nold\n"]


def test_odbc_reads_csv_files_directly(script):
    Path("in").mkdir()
    Path("in/c.csv").write_text("name,max_cost\na,4\n")
    for strings in (r"'in\c.csv'", "'Driver={Microsoft Text Driver (*.txt; *.csv)};DBQ=in' 'c.csv'"):
        text = f"{MODEL} table T IN 'ODBC' {strings}: P <- [name], max_cost; read table T; print max_cost['a'];"
        assert script(text) == "4\n"
