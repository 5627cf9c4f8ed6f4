"""The command that the wheel installs, the examples, and the manual."""

import doctest
import json
import signal
import subprocess
import sys
from pathlib import Path

import cifmodal
import pytest

ROOT = Path(__file__).parents[2]


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, capture_output=True, text=True, check=False)


def test_the_command_has_its_output_and_its_exit_status(examples: Path, tmp_path: Path) -> None:
    assert run("cifmodal", "--version").stdout == f"cifmodal {cifmodal.__version__}\n"
    assert run(sys.executable, "-m", "cifmodal", "check", examples / "door.cif").returncode == 1
    wrong = run("cifmodal", "synthesize")
    assert wrong.returncode == 2 and "Usage: cifmodal synthesize" in wrong.stderr

    supervisor, report = tmp_path / "out.cif", tmp_path / "report.html"
    done = run(
        "cifmodal", "synthesize", examples / "door.cif", "-o", supervisor, "--report", report, "--json", "--guards"
    )
    answer = cifmodal.Model(examples / "door.cif").synthesize()
    assert done.returncode == 0 and json.loads(done.stdout)["guards"] == answer.guards
    assert supervisor.read_text() == answer.cif
    assert "cifmodal synthesize " in report.read_text(encoding="utf-8")


def test_the_command_serves_an_editor() -> None:
    requests = [
        {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "initialized", "params": {}},
        {"id": 2, "method": "shutdown"},
        {"method": "exit"},
    ]
    bodies = (json.dumps({"jsonrpc": "2.0", **request}).encode() for request in requests)
    frames = b"".join(b"Content-Length: %d\r\n\r\n%b" % (len(body), body) for body in bodies)
    done = subprocess.run(["cifmodal", "lsp"], input=frames, capture_output=True, check=True)
    assert b'"hoverProvider":true' in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_ends_the_command(examples: Path) -> None:
    words = ["cifmodal", "simulate", str(examples / "door.cif"), "--json-lines"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        assert program.stdout and json.loads(program.stdout.readline())["enabled"] == ["Alarm.fire", "Door.close"]
        program.send_signal(signal.SIGINT)
        assert program.wait(120) == -signal.SIGINT


def test_the_shield_keeps_an_agent_from_draining_two_pumps() -> None:
    ordinary, with_modes = run(sys.executable, ROOT / "python" / "examples" / "shield.py").stdout.splitlines()
    assert ordinary.endswith("at most 2 drained at once") and with_modes.endswith("at most 1 drained at once")


def test_the_sweep_has_the_cost_of_each_mode() -> None:
    rows = run(sys.executable, ROOT / "python" / "examples" / "sweep.py").stdout.splitlines()[1:]
    # Each load is four states, by the two inputs. The pusher alone allows two parts, and the gripper all but one.
    expected = [[size, 4 * (size + 1), 4 * (size - 2), 4] for size in (2, 4, 8, 16)]
    assert [list(map(int, row.split())) for row in rows] == expected


def test_the_manual_is_true(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(ROOT)
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").replace("```", "")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0))
    assert attempted and not failed
