"""Databases, through SQLite's ODBC driver. Python's own sqlite3 makes them, and judges what the engine writes."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from atfmgen import InputError

CONNECTION = '"DRIVER=SQLite3;Database=d.db"'
MODEL = "set P; param fee {P} default 0; "


@pytest.fixture
def sql(script):
    if "SQLite3" not in pytest.importorskip("pyodbc", exc_type=ImportError).drivers():
        pytest.skip("needs SQLite's ODBC driver")

    def run(statement):
        with closing(sqlite3.connect("d.db", isolation_level=None)) as database:
            return database.execute(statement).fetchall()

    run("CREATE TABLE Fees (Port text, fee integer CHECK (fee < 1e13), note text)")
    run("INSERT INTO Fees VALUES ('AMS', 2.5, 'x'), ('007', 1099511627776, 'y'), ('DUB', NULL, 'z')")
    return run


def read(script, strings, key="port"):
    table = f"table T IN {strings}: P <- [p ~ '{key}'], fee; read table T;"
    return script(MODEL + table + 'printf {p in P}: "%q=%.17g ", p, fee[p];').split()


def write(script, members, strings, columns="fee OUT"):
    script(f"""set P ordered = {{{members}}}; param fee {{p in P}} default ord(p) / 3;
        table T {strings}: P -> [p ~ port], {columns}; write table T;""")


@pytest.mark.parametrize(
    ("strings", "key", "second"),
    [
        (f'"ODBC" {CONNECTION} "fees"', "port", "7"),
        (f'"tableproxy" "hname=odbc" "ODBC" {CONNECTION} "Fees" "nsmix=-"', "port", "'007'"),
        (f'"amplodbc" {CONNECTION} "SQL=SELECT * FROM Fees;"', "Strcol:port", "'007'"),
        (f'"eodbc" {CONNECTION} "Fees" "autocommit=true"', "port", "'007'"),
        ('"ODBC" "d.dsn" "[Fees]"', "port", "7"),
        ('"ODBC" "d.db" "Fees"', "port", "7"),
    ],
)
def test_values_are_read_as_stored(script, sql, strings, key, second):
    Path("d.dsn").write_text("[ODBC]\nDRIVER=SQLite3\nDatabase = d.db\n")
    assert read(script, strings, key) == ["AMS=2.5", f"{second}=1099511627776", "DUB=0"]


def test_a_dsn_file_may_have_a_line_of_equals_signs(script, sql):
    Path("d.dsn").write_text("[ODBC]\n======\nDRIVER=SQLite3\nDatabase = d.db\n")
    assert read(script, '"ODBC" "d.dsn" "Fees"', "port") == ["AMS=2.5", "7=1099511627776", "DUB=0"]


def test_a_named_data_source(script, sql, monkeypatch, tmp_path):
    Path("odbc.ini").write_text(f"[fees]\nDriver=SQLite3\nDatabase={tmp_path / 'd.db'}\n")
    monkeypatch.setenv("ODBCINI", str(tmp_path / "odbc.ini"))
    text = "".join(
        f"table T{number} IN 'ODBC' '{source}' 'Fees': P <- [port], fee; read table T{number}; print card(P);"
        for number, source in enumerate(["fees", "DSN=fees"])
    )
    Path("t.run").write_text(MODEL + text)
    program = "import sys; from atfmgen.engine.main import main; sys.exit(main())"  # the driver manager reads it once
    assert subprocess.run([sys.executable, "-c", program, "t.run"], capture_output=True).stdout.split() == [b"3", b"3"]


@pytest.mark.parametrize(
    ("handler", "option", "expected"),
    [
        ("ODBC", "", [("a", 1 / 3)]),
        ("eodbc", "", [("a", 1 / 3, None)]),
        ("eodbc", '"write=drop"', [("a", 1 / 3)]),
        ("ODBC", '"write=append"', [("AMS", 2.5, "x"), ("007", 2**40, "y"), ("DUB", None, "z"), ("a", 1 / 3, None)]),
    ],
)
def test_ways_to_replace_a_table(script, sql, handler, option, expected):
    write(script, "'a'", f'"{handler}" {CONNECTION} "Fees" {option}')
    assert sql("SELECT * FROM Fees") == expected
    assert sql("SELECT name FROM sqlite_master WHERE type = 'table'") == [("Fees",)]


def test_an_update_finds_rows_by_the_keys_as_read(script, sql):
    write(script, "7, 'OSL'", f'"ODBC" {CONNECTION} "Fees"', "fee, ord(p) ~ rank OUT")
    assert sql("SELECT * FROM Fees")[1:] == [("007", 1 / 3, "y", 1), ("DUB", None, "z", None), ("OSL", 2 / 3, None, 2)]


def test_a_large_update_leaves_no_index_behind(script, sql):
    write(script, "1..100", f'"ODBC" {CONNECTION}')
    write(script, "41..100", f'"ODBC" {CONNECTION}', "2 * p ~ fee")
    assert sql("SELECT count(*) FROM T WHERE fee = 2 * port") == [(60,)]
    assert not sql("SELECT name FROM sqlite_master WHERE type = 'index'")


def test_names_and_values_stay_text(script, sql):
    strings = f""""ODBC" {CONNECTION} 'a"; DROP TABLE Fees; --\'"""
    write(script, """'Łódź''); DROP TABLE Fees; --'""", strings, """fee OUT, 1 ~ 'order "by"' OUT""")
    assert sql('SELECT port, "order ""by""" FROM "a""; DROP TABLE Fees; --"') == [("Łódź'); DROP TABLE Fees; --", 1)]
    assert " ".join(read(script, strings)) == '"Łódź\'); DROP TABLE Fees; --"=0.33333333333333331'
    assert len(sql("SELECT * FROM Fees")) == 3


@pytest.mark.parametrize("strings", [f'"eodbc" {CONNECTION} "Fees"', '"amplsqlite3" "d.db" "Fees"'])
@pytest.mark.parametrize("direction", ["OUT", "INOUT"])
def test_a_failed_write_changes_nothing(script, sql, strings, direction):
    before = sql("SELECT * FROM Fees")
    with pytest.raises(InputError, match=r"the database reports: .*CHECK"):
        write(script, "'AMS', 'new'", strings, f"1e14 ^ (ord(p) - 1) ~ fee {direction}, 1 ~ added OUT")
    assert sql("SELECT * FROM Fees") == before


def test_numbers_among_strings_come_back_as_numbers(script, sql):
    for strings in ('"amplsqlite3" "other.db"', f'"ODBC" {CONNECTION}'):
        write(script, "'a', 7, 0.5", strings, "1 ~ fee OUT")
        assert read(script, strings) == ["a=1", "7=1", "0.5=1"]
    with pytest.raises(InputError, match="both numbers and strings"):
        write(script, "'a', 7", f'"eodbc" {CONNECTION}')


def test_times(script, sql):
    write(script, "20240229063000", f'"ODBC" {CONNECTION} "time=port"')
    assert sql("SELECT datetime(port) FROM T") == [("2024-02-29 06:30:00",)]
    write(script, "20240229063000", f'"ODBC" {CONNECTION}', "5 ~ fee")
    assert read(script, f'"ODBC" {CONNECTION}') == ["20240229063000=5"]
    assert read(script, f'"eodbc" {CONNECTION}') == ["'2024-02-29", "06:30:00'=5"]
    with pytest.raises(InputError, match="holds times, and 2024 is not one"):
        write(script, "2024", f'"ODBC" {CONNECTION}', "fee")


@pytest.mark.parametrize(
    ("strings", "cause"),
    [
        (f'"ODBC" {CONNECTION} "Fes"', 'no table "Fes"(?s:.*)Did you mean "Fees"'),
        (f'"ODBC" {CONNECTION} "SQL=SELECT port, note AS fee FROM Fees"', "row 1: fee needs a number"),
        (f'"ODBC" {CONNECTION} "SQL=SELEC"', "the database reports: .*syntax error"),
        ('"ODBC" "DRIVER=Absent;PWD=secret"', "drivers installed here are: .*SQLite3"),
    ],
)
def test_faults(script, sql, strings, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read(script, strings)
    assert "secret" not in str(raised.value)


def test_without_pyodbc_the_extra_is_named(script, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyodbc", None)
    with pytest.raises(InputError, match=r"atfmgen\[odbc\]"):
        read(script, f'"ODBC" {CONNECTION}')
