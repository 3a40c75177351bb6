"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import hckm

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "hckm").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
@pytest.mark.usefixtures("counted_effort")
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": __name__}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)
    assert len(namespace) > 2


@pytest.mark.parametrize("name", MODULES)
@pytest.mark.usefixtures("counted_effort")
def test_the_docstring_examples_give_what_they_show(name):
    result = doctest.testmod(import_module(name))
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_code_beside_algorithm_1_is_the_code_that_runs():
    page = (ROOT / "docs" / "algorithm.md").read_text(encoding="utf-8")
    shown = "".join(re.findall(r"^```py\n(.*?)^```", page, re.DOTALL | re.MULTILINE)).splitlines()
    source = "".join((ROOT / "hckm" / name).read_text("utf-8") for name in ("solving.py", "pipeline.py"))
    assert len(shown) > 5
    assert [line for line in shown if line.strip() not in source] == []


def test_the_version_is_the_same_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert hckm.__version__ == version
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == version
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "conf" / "config.yaml"], ids=lambda page: page.name)
def test_a_sweep_over_km_subroutines_gives_them_as_many_sites(page):
    sweeps = re.findall(r"hckm-run .*\bkm=\w+,.*", page.read_text(encoding="utf-8"))
    assert [line for line in sweeps if "km.oversampling=" not in line] == []
