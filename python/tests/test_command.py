"""What could differ when Python starts the command. tests/command has the rest."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pvas

unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals or sh")


def test_statuses(command, hard):
    for status, *arguments in [
        (0, "check", "examples/double.pvas"),
        (1, "check", "examples/queue.pvas"),
        (2, "check", "missing.pvas"),
        (2, "--no-such-flag"),
        (3, "bounds", hard, "--timeout=0.1"),
    ]:
        ran = command(*arguments)
        assert (ran.returncode, "Traceback" in ran.stderr) == (status, False)


def test_it_goes_by_its_name(command):
    assert command("--version").stdout == f"pvas {pvas.__version__}\n"
    printed = subprocess.check_output([sys.executable, "-m", "pvas", "--help"])
    assert b"Usage: pvas " in printed


def test_a_batch_reads_stdin_limits_each_file_and_imports_nothing_nearby(command, hard):
    for name in ["pvas", "signal", "_native"]:
        Path(f"{name}.py").write_text("raise SystemExit(1)")
    files = ["examples/double.pvas", hard, "-", "missing"]
    text = "counters x = 7\nstart p"
    ran = command("bounds", "--json", "--memory=50M", "--timeout=0", *files, input=text)
    lines = list(map(json.loads, ran.stdout.splitlines()))
    assert (ran.returncode, [it["model"] for it in lines]) == (2, files)
    assert [lines[at]["bounds"]["x"]["at_most"] for at in [0, 2]] == ["12", "7"]
    assert lines[1]["stopped"] == "memory"


@unix
@pytest.mark.parametrize("files", [["-"], ["-", "examples/double.pvas"]])
def test_ctrl_c_reports_unknown(command, files):
    line = [command.path, "check", "--json", "--timeout=0", *files]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(line, **pipes) as child:
        # This is more than a pipe holds, so the command reads by the time it is through.
        child.stdin.write(b"\n" * (1 << 21))
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        lines = list(map(json.loads, child.stdout))
        assert (child.wait(), child.stderr.read()) == (3, b"")
    assert [it["stopped"] for it in lines] == ["interrupted"] * len(files)


@unix
def test_a_closed_output_does_not_become_the_certificate(command):
    line = '"$0" check examples/double.pvas --certificate proof.json >&- <&-'
    subprocess.run(["sh", "-c", line, command.path], check=True)
    assert pvas.load("examples/double.pvas").verify(Path("proof.json")).claims
