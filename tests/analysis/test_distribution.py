import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from chansim.analysis import tally as t
from chansim.analysis.distribution import Distribution


def tally_of(runs, first=0):
    tally = t.Tally(1)
    for number, values in enumerate(runs, first):
        tally.add_run(number, np.asarray(values, float), np.zeros((len(values), 1), np.int64))
    return tally


def correlated_runs(generator, runs, samples=50):
    """Unit normals, of which most of the variance is common to a run."""
    return 0.9 * generator.standard_normal((runs, 1)) + 0.19**0.5 * generator.standard_normal((runs, samples))


@given(
    st.lists(st.lists(st.floats(-1e5, 1e5), min_size=1, max_size=20), min_size=2, max_size=12),
    st.integers(1, 11),
)
def test_merged_tallies_hold_what_numpy_counts(runs, cut):
    merged = t.Tally(1)
    for part in (tally_of(runs[:cut]), tally_of(runs[cut:], cut)):
        merged.merge("x", part.arrays("x"))
    each, values = Distribution(merged), np.concatenate(runs)
    assert (each.min, each.max, each.runs) == (values.min(), values.max(), len(runs))
    assert (each.mean, each.rms) == pytest.approx((values.mean(), np.sqrt(np.mean(values**2))), abs=1e-8)
    reach = np.array([(np.abs(run)[:, None] >= t.bin_edges()[:-1]).sum(axis=0) for run in runs])
    above = np.cumsum(merged.bins[0, ::-1], axis=0)[::-1]
    lengths = np.array([[len(run)] for run in runs])
    for column, terms in (
        (t.COUNT, reach),
        (t.SQUARES, reach**2),
        (t.PRODUCTS, reach * lengths),
        (t.PEAKS, reach > 0),
    ):
        np.testing.assert_array_equal(above[:, column], terms.sum(axis=0))
    assert merged.worst_runs()[0] == (np.abs(values).max(), np.argmax([np.abs(run).max() for run in runs]))


def test_percentiles_are_within_the_stated_resolution():
    runs = np.random.default_rng(1).lognormal(-3, 2, (400, 100))
    each = Distribution(tally_of(-runs))
    for percent in (1, 50, 95, 99):
        exact = np.percentile(runs, percent, method="inverted_cdf")
        assert each.percentile(percent) == pytest.approx(exact, rel=t.RESOLUTION)


def test_intervals_cover_the_truth_although_samples_are_correlated():
    generator, trials = np.random.default_rng(2), 300
    truth = {
        "mean": 0,
        "std": 1,
        "rms": 1,
        "p50": stats.norm.ppf(0.75),
        "p95": stats.norm.ppf(0.975),
        "p99": stats.norm.ppf(0.995),
    }
    covered, widths = dict.fromkeys(truth, 0), []
    for _ in range(trials):
        intervals = Distribution(tally_of(correlated_runs(generator, 150))).summary()["ci"]
        widths.append(np.ptp(intervals["mean"]))
        for name, (low, high) in intervals.items():
            covered[name] += (low is None or low <= truth[name]) and (high is None or truth[name] <= high)
    assert min(covered.values()) / trials > 0.95 - 3.5 * np.sqrt(0.95 * 0.05 / trials), covered
    assert np.mean(widths) == pytest.approx(2 * 1.976 * np.sqrt((0.81 + 0.19 / 50) / 150), rel=0.02)


def test_no_percentile_is_quoted_that_the_runs_cannot_support():
    generator = np.random.default_rng(3)
    constant_runs = np.repeat(generator.standard_normal((100, 1)), 1000, axis=1)
    summary = Distribution(tally_of(constant_runs)).summary(tails=True)
    assert summary["p95"] is not None and summary["p99"] is None and "p99.9" not in summary
    summary = Distribution(tally_of(generator.standard_normal((10_000, 20)))).summary(tails=True)
    assert summary["p99.9"] == pytest.approx(3.29, abs=0.08) and "p99.99" not in summary
    assert Distribution(tally_of([[1, 2, 3]])).summary()["ci"]["mean"] == (None, None)


@pytest.mark.parametrize("law", [stats.norm(3, 1), stats.t(3), stats.expon()])
def test_the_overbound_covers_both_tails_and_little_more(law):
    runs = law.rvs((200, 100), random_state=4)
    values, each = np.sort(runs.ravel()), Distribution(tally_of(runs))
    depth = stats.norm.isf(np.arange(1, 2001) / values.size)
    needed = max(
        ((values[::-1][:2000] - each.mean) / depth).max(), ((each.mean - values[:2000]) / depth).max()
    )
    assert needed <= each.overbound_sigma(each.mean) <= 1.06 * needed


@pytest.mark.parametrize("runs", [2, 5, 40, 400])
def test_a_percentiles_interval_is_where_that_of_the_exceedance_crosses(runs):
    distribution = Distribution(tally_of(correlated_runs(np.random.default_rng(runs), runs, 200)))
    low, high = distribution.exceedance_interval
    for percent in (1, 50, 95, 99, 99.9):
        below, above = distribution.percentile_interval(percent)
        if distribution.percentile(percent) is None:
            assert below is above is None
            continue
        assert below == max(distribution.levels[low >= 1 - percent / 100], default=None)
        bounded = distribution.levels[high <= 1 - percent / 100]
        assert (
            above == bounded[0] if bounded.size else above in (None, max(distribution.max, -distribution.min))
        )


def test_one_sample_a_run_has_the_exact_binomial_interval():
    distribution = Distribution(tally_of(np.arange(1.0, 151)[:, None]))
    for share, *ends in zip(distribution.exceedance, *distribution.exceedance_interval, strict=True):
        assert ends == pytest.approx(list(stats.binomtest(round(150 * share), 150).proportion_ci()))
