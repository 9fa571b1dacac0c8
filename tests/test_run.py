"""The launcher, with the making of the environment and pip stood in for."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import run


@pytest.mark.parametrize(
    ("version", "machine", "suits"),
    [
        ((3, 10), ("Linux", "x86_64"), False),
        ((3, 11), ("Linux", "x86_64"), True),
        ((3, 14), ("Windows", "AMD64"), True),
        ((3, 14), ("Darwin", "x86_64"), False),
        ((3, 15), ("Darwin", "arm64"), False),
    ],
)
def test_a_python_without_wheels_is_refused_by_name(monkeypatch, version, machine, suits):
    monkeypatch.setattr(run, "sys", SimpleNamespace(**vars(sys) | {"version_info": version}))
    platform = SimpleNamespace(system=lambda: machine[0], machine=lambda: machine[1])
    monkeypatch.setattr(run, "platform", platform)
    assert (
        run.unsuitable() == "" if suits else f"this is Python 3.{version[1]}." in run.unsuitable()
    )


@pytest.mark.parametrize(
    ("messages", "cause"),
    [
        ("ERROR: No matching distribution found for numba==0.68.1", "not built for this Python"),
        ("WARNING: Retrying (Retry(total=4)) ...\nERROR: No matching distribution", "internet"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
    ],
)
def test_a_failed_installation_names_its_cause(messages, cause):
    assert cause in run.cause(messages)
    assert ("internet" in run.cause(messages)) == (cause == "internet")


def test_the_environment_is_made_again_for_another_python(tmp_path, monkeypatch):
    made, pythons = [], {sys.executable: "3.11"}

    def create(folder, clear, **_):
        made.append(clear)
        pythons[run.PYTHON] = pythons[sys.executable]

    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "identity", pythons.get)
    monkeypatch.setattr(run.venv, "create", create)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: SimpleNamespace(returncode=0))
    for version in ("3.11", "3.11", "3.13"):
        pythons[sys.executable] = version
        run.install("requirements.txt")
    assert made == [True, True]


def test_a_python_and_its_environment_have_one_identity(tmp_path):
    base = Path(sys.base_prefix, "python.exe" if sys.platform == "win32" else "bin/python3")
    assert run.identity(sys.executable) == run.identity(base) != run.identity(tmp_path / "absent")


def test_kernels_are_compiled_once_and_again_when_they_change(tmp_path, monkeypatch, capsys):
    kernels, other = tmp_path / "engine" / "a.py", tmp_path / "engine" / "b.py"
    kernels.parent.mkdir()
    kernels.write_text("import x\n@kernel\ndef f(): ...")
    other.touch()
    (tmp_path / "requirements.txt.installed").touch()
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path)

    def compiles(status=0):
        monkeypatch.setattr(run, "call", lambda _: status)
        run.compile_kernels()
        return "Preparing" in capsys.readouterr().out

    assert [compiles(status=1), compiles(), compiles()] == [True, True, False]
    os.utime(other, (0, 0))
    assert not compiles()
    os.utime(kernels, (0, 0))
    assert compiles()


_LEFT_COLD = """
import gc, importlib, run
exec(run.PREPARE)
from peptally.stats.kernels import kernel
for path in (run.ROOT / "engine").rglob("*.py"):
    if run.KERNEL.search(path.read_bytes()):
        parts = path.relative_to(run.ROOT / "engine").with_suffix("").parts
        importlib.import_module(".".join(parts))
kind = type(kernel(lambda: 0))
kernels = [x for x in gc.get_objects() if type(x) is kind and x.__name__ != "<lambda>"]
inner = {name for x in kernels for name in x.py_func.__code__.co_names}
print(len(kernels), [x.__name__ for x in kernels if not x.signatures and x.__name__ not in inner])
"""


def test_preparing_leaves_no_kernel_to_be_compiled_by_an_analysis():
    said = subprocess.check_output([sys.executable, "-c", _LEFT_COLD], cwd=run.ROOT, text=True)
    count, cold = said.splitlines()[-1].split(" ", 1)
    assert (int(count) > 20, cold) == (True, "[]")
