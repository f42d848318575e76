import inspect
from pathlib import Path

import pytest

from jofc import INDSCAL, JOFC, read_views
from jofc_experiments.data import files
from jofc_experiments.engine.parts import NOTES_OF_A_FILE
from jofc_experiments.files import ROOT
from jofc_experiments.workflow.command import split_words
from jofc_experiments.workflow.configs import resolve, shared_settings
from jofc_experiments.workflow.request import Request
from tests.experiments.support import plan_of


def points_of(*overrides, **options):
    return resolve(Request(list(overrides), multirun=True, **options))[0]


@pytest.mark.parametrize("suite", sorted(path.stem for path in ROOT.glob("conf/suite/*")))
def test_every_suite_plans_and_only_the_paper_downloads(suite):
    rules = {job.rule for job in plan_of(f"suite={suite}").jobs.values()}
    assert rules >= {"generate", "run", "time", "summarise", "report", "track"}
    assert ("download" in rules) == (suite == "paper")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["study=comparison", "method.ww=1"], "no key method.ww; did you mean method.w?"),
        (["sed=1"], "did you mean seed?"),
        (["study=comparsion"], "no config 'study/comparsion'; choose from .*comparison"),
        (["study=comparison", "method.w=-1"], "method.w is -1: it should be a number"),
        (["study=comparison", "method.solver=fast"], "method.solver is 'fast'.*'lbfgs'"),
        (["study=comparison", "study.replicates=0"], "study.replicates is 0"),
        (["study=comparison", "study.replicates=true"], "study.replicates is True"),
        (["study=comparison", "+study.extra=1"], "study.extra is not a known key"),
        (["study=comparison", "+extra=1"], "extra is not a known key"),
        (["study=comparison", "data.n=5"], "anomalies is 10; it should be less than n = 5"),
        (["study=comparison", "data.n=20", "method.n_components=20"], "fewer dimensions"),
        (["study=comparison", "method.w=[[1,2],[2,1]]"], "3 views"),
        (["study=comparison", "figures=none"], "figures is 'none'.*'all' or 'sweep'"),
        (["study=comparison", "seed=-1"], "seed is -1"),
        (["study=timing", "data=digits"], "timing cannot use data=digits"),
        (["study=timing", "method=indscal"], "timing cannot use method=indscal: it needs JOFC"),
        (["study=comparison", "tracking.uri=file:runs"], "file:runs"),
        (["study=comparison", "hydra.run.dir=a"], "would have no effect"),
        (["study=comparison", "method=indscal", "method.w=3"], r"not list it.* \+\+method.w=3"),
        (["study=matching", "study.fitted=1700"], "at most the data's 1797 objects"),
        (["study=custom"], "data.paths has no value"),
        (["study=custom", "data.paths=[absent.csv]"], "absent.csv"),
        (["study=custom", "data.paths=a", "data.metric=nearness"], "data.metric is 'nearness'"),
        (["results_dir=a,b"], "only study, data, method and seed can vary"),
        (["study=comparison", "method.w=interval(1,2)"], "not a list of values"),
        (["study=comparison", "method.w=[1"], "cannot read the override"),
    ],
)
def test_a_bad_config_is_refused_in_one_line(overrides, message):
    with pytest.raises(ValueError, match=message) as caught:
        plan_of(*overrides)
    assert "\n" not in str(caught.value)


def test_a_sweep_needs_its_flag():
    with pytest.raises(ValueError, match="add -m"):
        resolve(Request(["study=comparison", "method.w=1,10"]))


def test_lists_ranges_and_groups_multiply():
    points = points_of("study=matching", "method.w=1,1e-6", "seed=range(3)", "data=digits,mfeat")
    found = {(p.config["method"]["w"], p.config["seed"], p.config["data"]["name"]) for p in points}
    assert found == {(w, s, d) for w in (1, 1e-6) for s in range(3) for d in ("digits", "mfeat")}
    assert len({point.name for point in points}) == 12


def test_a_study_takes_its_suites_sizes_and_the_users_values_win():
    (point,) = points_of("suite=paper", "study=comparison", "method.w=3")
    assert (point.config["study"]["replicates"], point.config["method"]["w"]) == (25, 3)
    assert [p.config["data"]["name"] for p in points_of("suite=paper", "study=calcium")] == [
        "simulated_recording",
        "zebrafish",
        "zebrafish_planted",
    ]
    (point,) = points_of("suite=paper", "study=calcium", "data=zebrafish")
    assert point.config["data"]["event_neurons"] == 0


def test_a_value_goes_to_the_studies_that_have_its_key():
    counts = [point.config["study"].get("replicates") for point in points_of("study.replicates=7")]
    assert set(counts) == {7, None}


def test_a_path_needs_no_quotes():
    (point,) = points_of("study=custom", "data.paths=[my données.csv,b (1).csv,c.csv]")
    assert point.config["data"]["paths"] == ["my données.csv", "b (1).csv", "c.csv"]


@pytest.mark.parametrize("name", ["2024", "1.10", "1e3", "true"])
def test_a_folders_name_stays_as_it_was_typed(name):
    settings = shared_settings([f"results_dir={name}", f"tracking.experiment_prefix={name}"])
    assert (settings.results_dir, settings.tracking.experiment_prefix) == (name, name)


def test_a_users_folder_adds_a_study():
    Path("my conf/study").mkdir(parents=True)
    text = "# @package _global_\ndefaults: [comparison, _self_]\nstudy: {replicates: 11}\n"
    Path("my conf/study/mine.yaml").write_text(text)
    (point,) = points_of("study=mine", config_dir="my conf")
    assert point.config["study"].items() >= {("name", "mine"), ("replicates", 11)}


@pytest.mark.parametrize(("name", "estimator"), [("jofc", JOFC), ("indscal", INDSCAL)])
def test_method_configs_are_the_librarys_defaults(name, estimator):
    (point,) = points_of("study=custom", "data.paths=a", f"method={name}")
    options = {
        k: v
        for k, v in point.config["method"].items()
        if k not in ("name", "estimator", *NOTES_OF_A_FILE)
    }
    defaults = estimator().get_params()
    assert options.items() <= defaults.items()
    assert defaults.keys() - options.keys() == {"metric", "n_jobs", "random_state", "verbose"}


def test_the_files_config_has_every_argument_of_the_reader():
    assert files.Data.model_fields.keys() == inspect.signature(read_views).parameters.keys()


def test_snakemakes_config_becomes_overrides():
    bare = Request().with_snakemakes({"method": {"tol": None}, "overrides": "a=1 'b=c d'"})
    assert bare.overrides == ["method.tol=null", "a=1", "b=c d"]
    both = Request(["a='é $x'"]).with_snakemakes({"method": {"w": "3"}})
    assert both.overrides == ["method.w=3", "a='é $x'"]


def test_a_decimal_comma_is_a_value_and_a_password_is_not_shown():
    (point,) = points_of("study=custom", "data.paths=a", "data.decimal=,")
    assert point.config["data"]["decimal"] == ","
    assert Request(["tracking.uri=http://me:p@ss@host/x"]).command.endswith("=http://me@host/x")


def test_a_runs_record_holds_no_password():
    (point,) = points_of("study=comparison", "tracking.uri=http://me:secret@127.0.0.1")
    assert point.overrides[-1] == "tracking.uri=http://me@127.0.0.1"


def test_overrides_are_told_from_snakemakes_assignments():
    words = ["-n", "a.b=1", "--default-resources", "mem_mb=1", "study=custom", "--cores", "2"]
    assert split_words(words, [])[0] == ["a.b=1", "study=custom"]
    words = ["results/report.html", "--config", "method={w: 3}", "seed=1"]
    assert split_words(words, []) == (["seed=1"], words[:3])
    assert split_words(["--config", "seed=1", "-n"], []) == (["seed=1"], ["-n"])
