import math

import numpy as np
import pytest

from qmitten import InputError
from qmitten._base.errors import check_integer, check_limit, check_real, check_seed, first_line


def test_numpy_numbers_become_plain_ones():
    whole, real = check_integer("n", np.uint8(3), 3, 3), check_real("p", np.float32(0.5), 0, 0.5)
    assert (whole, type(whole), real, type(real)) == (3, int, 0.5, float)


@pytest.mark.parametrize("value", [True, 2.0, "2", None, 0, 4])
def test_bad_integers_are_named(value):
    with pytest.raises(InputError, match=r"^Rounds must be"):
        check_integer("Rounds", value, 1, 3)


@pytest.mark.parametrize("value", [True, "0.1", None, math.nan, math.inf, -1e-9, 1.01])
def test_bad_reals_are_named(value):
    with pytest.raises(InputError, match=r"^p must be"):
        check_real("p", value, 0, 1)


def test_seeds_fill_64_bits():
    assert [check_seed(0), check_seed(2**64 - 1)] == [0, 2**64 - 1]
    for seed in -1, 2**64:
        with pytest.raises(InputError, match="seed"):
            check_seed(seed)


def test_limits_are_inclusive_and_named():
    check_limit("It has {} parts", 1000, 1000)
    with pytest.raises(InputError, match="It has 1,001 parts, and the limit is 1,000"):
        check_limit("It has {} parts", 1001, 1000)
    with pytest.raises(InputError, match=r"over 10\^24"):
        check_limit("It has {} parts", 10**5000, 1000)


def test_other_errors_are_cut_to_a_line():
    assert [first_line(ValueError("\none\ntwo")), first_line(KeyError())] == ["one", "KeyError"]


def test_a_whole_number_past_the_floats_is_out_of_range():
    with pytest.raises(InputError, match="from 0 to 1, not inf"):
        check_real("p", 10**400, 0, 1)
