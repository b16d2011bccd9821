"""The benchmark models, small, give the matrices that glpsol gives."""

import importlib
import shutil
from pathlib import Path

import pytest


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
@pytest.mark.parametrize("name", ["median", "table", "sectors", "pairs"])
def test_the_matrix_equals_that_of_glpsol(name, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks" / "compile")
    benchmark = importlib.import_module("run")
    benchmark.write_data.write(tmp_path, 0.02)
    model = tmp_path / f"{name}.mod"
    data = model.with_suffix(".dat")
    seconds, _, size = benchmark.measured(benchmark.ENGINE, "--check", model, data, runs=1)
    assert benchmark.beside_glpsol(model, [data], seconds, size, tmp_path).endswith("| equal")
    ours = (tmp_path / "ours.mps").read_text()
    (tmp_path / "ours.mps").write_text(ours.replace(" 1\n", " 1.001\n", 1))
    assert not benchmark.matrices.equal(tmp_path / "ours.mps", tmp_path / "theirs.mps")
