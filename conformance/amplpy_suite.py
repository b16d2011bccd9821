"""Run the tests shipped inside amplpy against the built-in engine.

Usage: python conformance/amplpy_suite.py [-v] [WORD...]     Words select tests by name; -v prints each failure in full.
"""

from __future__ import annotations

import contextlib
import importlib.util
import io
import os
import sys
import tempfile
import unittest
from collections.abc import Iterator
from unittest import mock

import amplpy

import atfmgen

REQUIRED_PASSES = 86


def each_test(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    for test in suite:
        if isinstance(test, unittest.TestSuite):
            yield from each_test(test)
        else:
            yield test


def outcome(test: unittest.TestCase, verbose: bool) -> str:
    result = unittest.TestResult()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        test.run(result)
    name = test.id().removeprefix("amplpy.tests.")
    for _, trace in result.errors + result.failures:
        cause = next((line for line in trace.splitlines()[1:] if not line.startswith(" ")), "")
        print(f"FAILED  {name}: {trace if verbose else cause}", flush=True)
    for _, reason in result.skipped:
        print(f"SKIPPED {name}: {reason}", flush=True)
    if result.skipped:
        return "skipped"
    return "passed" if result.wasSuccessful() else "failed"


def run(words: list[str], verbose: bool) -> int:
    amplpy.logger.disabled = True  # the tests provoke errors on purpose
    folder = os.path.dirname(amplpy.__file__)
    suite = unittest.defaultTestLoader.discover(os.path.join(folder, "tests"), top_level_dir=os.path.dirname(folder))
    tests = [test for test in each_test(suite) if not words or any(word in test.id() for word in words)]
    outcomes = {test: outcome(test, verbose) for test in tests}
    passes = list(outcomes.values()).count("passed")
    print(f"{passes} of {len(tests)} tests pass with amplpy {amplpy.__version__}")
    skipped = [test for test in tests if outcomes[test] == "skipped"]
    if skipped and importlib.util.find_spec("gurobipy"):
        # They look for AMPL's own Gurobi module, and the engine reaches Gurobi through gurobipy.
        with mock.patch("amplpy.modules.installed", return_value=["gurobi"]):
            more = [outcome(test, verbose) for test in skipped].count("passed")
        print(f"{more} of the {len(skipped)} skipped tests pass when told that Gurobi is installed")
    required = len(tests) if words else REQUIRED_PASSES
    return 0 if passes >= required else 1


def main() -> int:
    atfmgen.use_builtin_engine()  # the tests call AMPL() with no arguments
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return run([word for word in sys.argv[1:] if word != "-v"], "-v" in sys.argv)


if __name__ == "__main__":
    sys.exit(main())
