import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import joblib
import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info, threadpool_limits

from jofc import INDSCAL, JOFC
from jofc.kernels.threads import Team, thread_count, working_team
from tests.jofc import reference as ref


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def three_blas_threads():
    """A count of 1 would look restored even if it never was."""
    limit = threadpool_limits(3, "blas")
    with threadpool_limits():  # Leaving a block lets other threads set limits too.
        assert blas_threads() == {3}
    yield
    with limit:
        pass


@pytest.mark.parametrize(
    "model",
    [JOFC(), JOFC(dtype="float32", init="random"), JOFC(n_landmarks=200), INDSCAL()],
    ids=repr,
)
def test_results_are_identical_at_every_thread_count(model):
    views = ref.noisy_views(850, 2)
    one, *more = (
        model.set_params(n_jobs=count, random_state=0).fit_transform(views) for count in (1, 2, 5)
    )
    assert_array_equal(more, [one, one])


def test_one_job_uses_the_calling_thread_alone(three_blas_threads):
    with working_team(1) as team:
        assert set(team.map(lambda _: threading.get_ident(), range(50))) == {threading.get_ident()}
        assert blas_threads() == {1}
    assert blas_threads() == {3}


def test_fits_in_several_python_threads_do_not_disturb_each_other():
    problems = [ref.noisy_views(200, seed=seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda views: JOFC().fit_transform(views), problems))
    assert_array_equal(together, [JOFC().fit_transform(views) for views in problems])


def test_blas_gets_its_threads_back_when_the_last_fit_is_not_the_first(three_blas_threads):
    first, last = working_team(1), working_team(1)
    with ThreadPoolExecutor(1) as other:
        other.submit(first.__enter__).result()
        with last:
            other.submit(first.__exit__, None, None, None).result()
            assert blas_threads() == {1}
    assert blas_threads() == {3}


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no forks here")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_gets_threads_of_its_own():
    def meet():
        both = threading.Barrier(2, timeout=20)
        return Team(2).map(lambda _: both.wait(), range(2))

    assert sorted(meet()) == [0, 1]
    child = multiprocessing.get_context("fork").Process(target=meet)
    child.start()
    child.join()
    assert child.exitcode == 0


def test_fits_under_joblib():
    views, models = ref.noisy_views(), [JOFC(w=1), JOFC(w=100)]
    fitted = joblib.Parallel(2)(joblib.delayed(model.fit)(views) for model in models)
    assert [model.stress_ for model in fitted] == [model.fit(views).stress_ for model in models]


def test_the_default_count_obeys_a_schedulers_limit(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert [thread_count(n_jobs) for n_jobs in (None, -1, -2, 3)] == [1, 1, 1, 3]


def test_the_first_items_error_reaches_the_caller():
    with pytest.raises(ValueError, match="first"):
        Team(3).map(int, ["1", "first", "second", "4"])
