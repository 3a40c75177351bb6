"""results/ and paper_figures/ are what the committed records give."""

import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest

from hckm_experiments.records import read_records
from hckm_experiments.records.schema import FAILED, digest
from hckm_experiments.report.build import TOPICS, Contents
from hckm_experiments.study.checkout import FINDINGS
from hckm_experiments.study.plan import read_study
from hckm_experiments.study.quoting import requoted

RESULTS, FIGURES = (Path(__file__).parents[3] / name for name in ("results", "paper_figures"))

PARTS = {part.name: part for part in read_study("full")}
COMMITTED = {path.name.partition(".")[0] for path in RESULTS.glob("*.jsonl.gz")}

pytestmark = pytest.mark.skipif(not COMMITTED, reason="no committed records")


@pytest.fixture(scope="module")
def contents():
    return Contents(RESULTS)


def test_the_tables_and_the_figures_numbers_are_not_stale(contents):
    fresh = dict(contents.texts(RESULTS / "tables", FIGURES))
    committed = {
        path: path.read_text("utf-8") for path in [*RESULTS.glob("tables/*"), *FIGURES.glob("*.csv")]
    }
    stale = sorted(path.name for path in fresh | committed if fresh.get(path) != committed.get(path))
    assert not stale, "Run `make figures`."


def test_the_findings_quote_the_committed_tables():
    page = (RESULTS.parent / FINDINGS).read_text("utf-8")
    assert "<!-- table " in page
    assert requoted(page, RESULTS / "tables") == page, "Run `make figures`."


def test_every_question_has_all_its_figures_and_tables(contents):
    # A study is run by one version of the code.
    possible = {name for topic in TOPICS for name in topic.outputs}
    possible -= {name.partition("/")[2] for topic in TOPICS for name in topic.of_sweeps}
    possible -= {"paired_versions", "embeddings_control"}
    assert possible <= {item.name for item in [*contents.tables, *contents.plots]}


def test_each_figure_is_committed_in_every_format(contents):
    expected = {f"{plot.name}.{suffix}" for plot in contents.plots for suffix in ("pdf", "png", "csv")}
    assert {path.name for path in FIGURES.iterdir()} == expected


@pytest.mark.parametrize(
    "part", [name for name in sorted(COMMITTED) if PARTS[name].sweeps and not PARTS[name].searches]
)
def test_each_part_has_five_seeds_and_no_broken_run(part):
    seeds = defaultdict(set)
    for record in read_records(RESULTS / f"{part}.jsonl.gz"):
        assert record["status"] == "timeout" or record["status"] not in (*FAILED, "skipped")
        seeds[digest(record["config"])].add(record["seed"])
    assert min(map(len, seeds.values())) >= (1 if part == "proofs" else 5)  # The exact solver takes no seed.


def test_the_study_has_one_version_of_the_code_and_enough_proved_optima(contents):
    assert contents.runs["code"].nunique() == 1
    assert not contents.notes
    (gaps,) = (table.rows for table in contents.tables if table.name == "gaps")
    counts = gaps.set_index("certified gap")["instances"].drop("no bound")
    assert counts["at most 0.01%"] >= 60
    assert counts["above 10%"] <= counts.sum() / 5


def test_both_folders_stay_under_20_mb():
    files = [path for folder in (RESULTS, FIGURES) for path in folder.rglob("*") if path.is_file()]
    # Git ignores runs.csv, which repeats the records.
    assert sum(path.stat().st_size for path in files if path != RESULTS / "runs.csv") < 20e6


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_committed_latex_compiles_and_fits_its_pages(tmp_path):
    command = ["pdflatex", "-halt-on-error", f"-output-directory={tmp_path}", "all_tables.tex"]
    done = subprocess.run(command, cwd=RESULTS / "tables", capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    assert b"Overfull" not in done.stdout, "A table is too wide or too long for its page."
