import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qmitten import InputError
from qmitten.pipeline import Rate


@given(st.integers(0, 500), st.integers(0, 10**5), st.sampled_from([0.68, 0.95, 0.999]))
def test_intervals_are_scipys(errors, successes, confidence):
    shots = max(1, errors + successes)
    rate = Rate.from_counts(errors, shots, confidence=confidence)
    interval = stats.binomtest(errors, shots).proportion_ci(confidence, method="exact")
    assert (rate.low, rate.high) == pytest.approx(interval, rel=1e-5, abs=1e-11)
    assert rate.low <= rate.estimate == errors / shots <= rate.high


@given(st.integers(0, 100), st.integers(1, 50))
def test_rounds_compound_to_the_rate_of_a_shot(errors, rounds):
    shot = Rate.from_counts(errors, 100)
    each = shot.per_round(rounds)
    compounded = [1 - (1 - r) ** rounds for r in (each.low, each.estimate, each.high)]
    assert compounded == pytest.approx([shot.low, shot.estimate, shot.high])


def test_tiny_rates_keep_their_digits():
    assert Rate.from_counts(1, 10**15).per_round(10).estimate * 1e16 == pytest.approx(1)


def test_no_errors_show_as_a_bound_and_no_shots_as_no_rate():
    assert str(Rate.from_counts(0, 1000)) == "< 3.7e-03"
    nothing = Rate.from_counts(0, 0).per_round(3)
    assert (nothing.estimate, nothing.low, nothing.high, str(nothing)) == (None, 0, 1, "no shots")


@pytest.mark.parametrize("counts", [(2, 1), (-1, 1), (0, -1), (0.5, 1)])
def test_impossible_counts(counts):
    with pytest.raises(InputError):
        Rate.from_counts(*counts)
