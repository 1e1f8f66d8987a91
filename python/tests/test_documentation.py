"""The examples run, everything public is documented, and the stubs match the native module."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
from importlib.resources import files

import flowfront

PUBLIC = [getattr(flowfront, name) for name in flowfront.__all__]


def test_the_docstrings_examples():
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for thing in [flowfront, *PUBLIC]:
        runner.run(doctest.DocTestParser().get_doctest(thing.__doc__, dict(vars(flowfront)), thing.__name__, None, 0))
    assert (runner.failures, runner.tries > 5) == (0, True)


def test_the_manuals_examples(root, tmp_path, monkeypatch):
    shutil.copytree(root / "examples/freight", tmp_path / "examples/freight")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    exec("\n".join(blocks), {})
    assert (tmp_path / "report.html").exists()


def test_everything_public_is_documented():
    for thing in PUBLIC:
        assert thing.__doc__, thing
        for name, member in inspect.getmembers(thing, lambda member: hasattr(member, "__get__")):
            assert name.startswith("_") or member.__doc__ or name == "args", (thing, name)
    modules = [module.name for module in pkgutil.iter_modules(flowfront.__path__)]
    assert all(name.startswith("_") and importlib.import_module(f"flowfront.{name}") for name in modules)


def test_the_types_ship_and_match(tmp_path):
    assert (files("flowfront") / "py.typed").is_file()
    command = [sys.executable, "-m", "mypy.stubtest", "flowfront._native"]
    checked = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout
