import shlex
from pathlib import Path

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import ConfigCompositionException, OverrideParseException
from hydra.types import RunMode

import hckm_experiments
from hckm_experiments.records import load_runs
from hckm_experiments.running import sweep
from hckm_experiments.running.sweeps.grid import combinations
from hckm_experiments.running.sweeps.hydra_internals import create_hydra
from hckm_experiments.running.sweeps.overrides import checked_overrides, with_quoted_path


def values(override):
    (parsed,) = OverridesParser.create().parse_overrides([with_quoted_path(override)])
    return list(parsed.sweep_iterator()) if parsed.is_sweep_override() else [parsed.value()]


@pytest.mark.parametrize("key", ["output", "instance.path", "balanced_dir"])
@pytest.mark.parametrize("path", ["a,b", "k=3", "runs[1]", "données (2)", "it's", "2024", "C:\\data\\"])
def test_a_path_arrives_whole(key, path):
    assert values(f"{key}={path}") == [path]


def test_several_files_are_a_sweep_unless_one_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "é.csv").touch()
    assert [value.text for value in values("instance.path=é.csv,b.csv")] == ["é.csv", "b.csv"]
    (tmp_path / "é.csv,b.csv").touch()
    assert values("instance.path=é.csv,b.csv") == ["é.csv,b.csv"]


@pytest.mark.parametrize("override", ["output='a,b'", "output=out/${seed}", "balanced_dir=null", "km=a,b"])
def test_hydra_s_own_syntax_is_left_alone(override):
    assert with_quoted_path(override) == override


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("instance.columns=[x,Größe]", [["x", "Größe"]]),
        ("instance.columns=[area (km2), 人口]", [["area (km2)", "人口"]]),
        ("instance.columns=[owner's age,a=b]", [["owner's age", "a=b"]]),
        ("instance.sheet=Données,Été", ["Données", "Été"]),
        ("instance.delimiter=;", [";"]),
        ("instance.decimal=,", [","]),
    ],
)
def test_a_value_that_needs_quotes_gets_one_line_that_can_be_pasted(typed, meant):
    with pytest.raises(OverrideParseException) as refusal:
        checked_overrides([typed])
    (line,) = str(refusal.value).splitlines()
    (pasted,) = shlex.split(line.partition("the shell's: ")[2])
    assert [getattr(value, "text", value) for value in values(pasted)] == meant


@pytest.mark.parametrize(
    ("typed", "advice"), [("iris", "key=value"), ("size_max=[60,", "not closed"), ("n=range(a)", "range")]
)
def test_other_unreadable_overrides_are_not_told_to_use_quotes(typed, advice):
    with pytest.raises(OverrideParseException, match=rf"^Hydra cannot read \S+ [^\n]*{advice}[^\n]*$"):
        checked_overrides([typed])


@pytest.mark.parametrize("pattern", ["*/?.csv", "**/*.csv", "glob(d/*.csv)", "d/[ab].csv", "d/a.csv,d/b*"])
def test_a_pattern_sweeps_its_files_in_order(tmp_path, monkeypatch, pattern):
    monkeypatch.chdir(tmp_path)
    Path("d/c.csv").mkdir(parents=True)
    for name in ("b.csv", "a.csv", "a.txt"):
        Path("d", name).touch()
    assert [value.text for value in values(f"instance.path={pattern}")] == ["d/a.csv", "d/b.csv"]
    with pytest.raises(ValueError, match="nothing matches"):
        values("instance.path=d/*.tsv")


@pytest.mark.usefixtures("no_isolation")
def test_zipped_values_go_together_and_the_others_combine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "abc":
        Path(f"{name}.csv").write_text(f"x\n1\n2\n4\n{ord(name)}\n")
    overrides = ["instance=file", "instance.path=*.csv", "h=greedy,swap", "k=3,2,3", "zip=[k,instance.path]"]
    assert sweep([*overrides, "references.effort=null"], "out").counts == {"ok": 6}
    assert set(map(tuple, load_runs("out")[["instance", "k"]].values)) == {("a", 3), ("b", 2), ("c", 3)}


def test_several_groups_are_zipped_apart():
    choices = {key: [f"{key}={value}" for value in (1, 2)] for key in ("a", "b", "+c", "d")}
    jobs = combinations(choices, [["a", "c"], ["d", "b"]])
    assert ["".join(entry[-1] for entry in job) for job in jobs] == ["1111", "1212", "2121", "2222"]


@pytest.mark.parametrize(
    ("zipped", "cause"),
    [
        ("[k,n]", "k has 2 and n has 3"),
        ("[k,d]", "names d, which"),
        ("k", "a list of two"),
        ("[[k,h],[k,n]]", "twice"),
    ],
)
def test_a_wrong_zip_is_explained(tmp_path, zipped, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(["k=2,3", "n=7,8,9", "h=greedy,swap", f"zip={zipped}"], tmp_path)


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        ("+references.gapp=1e-4", "references.gapp. Did you mean references.gap"),
        ("++references.efort=1,2", "mean references.effort"),
        ("+sedes=3", "sedes. Did you mean seed"),
        ("+mine.size=5 +mine.other=1 size_max=${mine.size}", "mine.other"),
    ],
)
def test_a_key_that_nothing_reads_is_refused(tmp_path, added, cause):
    with pytest.raises(ValueError, match=f"Nothing reads the key.*{cause}"):
        sweep(added.split(), tmp_path)
    assert not list(tmp_path.glob("runs/*"))


@pytest.mark.usefixtures("no_isolation")
def test_a_mistyped_key_is_refused_and_one_that_is_read_may_be_added(tmp_path):
    with pytest.raises(ConfigCompositionException, match=r"'sedes'.*no such key"):
        sweep(["sedes=3"], tmp_path)
    (tmp_path / "km").mkdir()
    (tmp_path / "km" / "mine.yaml").write_text("_target_: hckm.km.KMeansPP\noversampling: ${sites}")
    overrides = ["+size=50", "size_max=${size}", "+sites=2", "km=hsu,mine", "references.effort=null"]
    assert sweep(overrides, tmp_path / "out", config_dir=tmp_path).counts == {"ok": 2}


def test_a_job_inherits_no_override_from_the_job_before_it():
    hydra = create_hydra(None)
    sweep_config = hydra.compose_config("config", [], RunMode.MULTIRUN)
    first = hydra.config_loader.load_sweep_config(sweep_config, ["references.effort=9", "km.oversampling=7"])
    second = hydra.config_loader.load_sweep_config(sweep_config, ["seed=1"])
    assert (first.references.effort, first.km.oversampling) == (9, 7)
    assert (second.references.effort, second.km.oversampling) == (2, 3)


def test_one_file_alone_depends_on_hydra_s_internals():
    sources = Path(hckm_experiments.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if b"hydra._internal" in path.read_bytes()] == [
        "hydra_internals.py"
    ]
