"""Limits, Ctrl-C, the log, starts, files, proofs and the command."""

import json
import pickle
import signal
import subprocess
import sys
import threading
import xml.etree.ElementTree as ElementTree

import misdp
import numpy as np
import pytest


def test_a_time_limit_gives_the_incumbent_and_the_bound(hard_weights):
    result = misdp.max_cut(hard_weights, time_limit=1, threads=1)
    assert result.status == "time-limit"
    assert result.objective == hard_weights[np.ix_(*result.sides)].sum() < result.bound


def test_ctrl_c_keeps_the_incumbent_and_other_threads_run(hard_weights, monkeypatch):
    # A shell's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The signal comes from a Python thread that starts once the search has a solution, so it needs the GIL meanwhile.
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])

    def watch(line, **_):
        if line.startswith("*") and timer.ident is None:
            timer.start()

    monkeypatch.setattr("builtins.print", watch)
    result = misdp.max_cut(hard_weights, time_limit=120, threads=1, verbose=True)
    assert result.status == "interrupted"
    assert result.objective == hard_weights[np.ix_(*result.sides)].sum()


def test_another_exception_ends_the_search(hard_weights, monkeypatch):
    monkeypatch.setattr("builtins.print", lambda line, **_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        misdp.max_cut(hard_weights, verbose=True, threads=1)


def test_the_log_goes_to_pythons_own_output(weights, capsys):
    misdp.max_cut(weights)
    assert capsys.readouterr() == ("", "")
    misdp.max_cut(weights, verbose=True)
    log = capsys.readouterr().out
    assert "max-cut: 7 vertices" in log
    assert "\n*" in log


def test_a_start_is_used_or_refused(hard_weights, weights):
    good = misdp.max_cut(hard_weights, node_limit=1, threads=1)
    assert misdp.max_cut(hard_weights, node_limit=0).objective < good.objective
    assert misdp.max_cut(hard_weights, node_limit=0, start=good).objective == good.objective
    with pytest.warns(UserWarning, match="start point is refused") as caught:
        assert misdp.stable_set(weights, start={"vertices": range(7)}).status == "optimal"
    assert caught[0].filename == __file__


def test_a_result_draws_itself_and_survives_pickling(weights):
    result = misdp.max_cut(weights)
    assert len(ElementTree.fromstring(result._repr_svg_()).findall("{*}circle")) >= 7
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.sides, copy.bound, copy._repr_svg_()) == (result.sides, result.bound, None)
    with pytest.raises(AttributeError, match="sides"):
        _ = result.tour


def test_files_solutions_and_proofs(repository, tmp_path):
    guests, proof, stored = repository / "examples/data/guests.csv", tmp_path / "proof", tmp_path / "tables.json"
    problem = {"problem": "equipartition", "k": 3}
    result = misdp.solve(guests, **problem, header=True, proof=proof, solution=stored)
    assert (result.objective, result.classes[0][0]) == (46, "Ada")
    assert misdp.check(guests, **problem, solution=stored).objective == 46
    assert misdp.check(guests, **problem, solution=result)
    assert misdp.check(guests, **problem, proof=proof).details["conclusion"] == "optimal"
    assert misdp.check(result, proof=proof)
    assert not misdp.check(guests, problem="equipartition", k=2, proof=proof)
    result.objective = 45
    assert "claims the objective 45" in misdp.check(result, solution=result).reason


def test_a_continuous_file_has_duals(tmp_path):
    # The least t for which [t 3; 3 2] is PSD. The dual matrix has a corner of 1, and (2, -3) spans its range.
    file = tmp_path / "least.dat-s"
    file.write_text("1\n1\n2\n1\n1 1 1 1 1\n0 1 1 2 -3\n0 1 2 2 -2\n")
    result = misdp.solve(file)
    assert result.values == pytest.approx([4.5], abs=1e-4)
    assert result.duals().blocks[0] == pytest.approx(np.array([[1, -1.5], [-1.5, 2.25]]), abs=1e-4)
    assert not misdp.check(file, solution=[4.0])


def test_the_command(repository):
    def run(*arguments):
        return subprocess.run([sys.executable, "-m", "misdp", *arguments], capture_output=True, text=True)

    solved = run("solve", repository / "examples/data/cities.tsp", "--json")
    assert (solved.returncode, json.loads(solved.stdout)["objective"]) == (0, 299)
    assert run("--version").stdout.split() == ["misdp", misdp.__version__]
    refused = run("solve", "--no-such-flag")
    assert (refused.returncode, "Usage: misdp solve" in refused.stderr) == (2, True)


def test_numpy_is_the_only_package_needed():
    program = "import sys, misdp; misdp.qubo([[-1]]); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert {"scipy", "networkx", "cvxpy", "picos", "dimod"}.isdisjoint(modules)
