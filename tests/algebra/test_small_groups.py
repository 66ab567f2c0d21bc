from collections import Counter
from importlib import resources

import numpy as np
import pytest

from qmitten import InputError
from qmitten.algebra import (
    cyclic_group,
    parse_group,
    semidirect_product,
    small_group,
    small_group_count,
)


def profile(group):
    """Invariants under isomorphism, which tell apart the groups of the orders tried here."""
    table = group.table
    roots = np.bincount(table.diagonal(), minlength=group.order)
    commuting = (table == table.T).sum(axis=1)
    kinds = Counter(zip(group.element_orders.tolist(), roots, commuting, strict=True))
    return frozenset(kinds.items()), len(group.commutator_subgroup)


def test_the_counts_are_the_known_ones():
    first = [1, 1, 1, 2, 1, 2, 1, 5, 2, 2, 1, 5, 1, 2, 1, 14, 1, 5, 1, 5, 2, 2, 1, 15]
    known = {32: 51, 48: 52, 64: 267, 96: 231, 128: 2328, 192: 1543, 243: 67, 255: 1}
    counts = {order: small_group_count(order) for order in range(1, 256)}
    assert (known | dict(enumerate(first, start=1))).items() <= counts.items()
    assert sum(counts.values()) == 7012


@pytest.mark.parametrize("order", [*range(1, 31), 36, 40, 60])
def test_the_groups_of_an_order_all_differ(order):
    count = small_group_count(order)
    assert len({profile(small_group(order, i + 1)) for i in range(count)}) == count


def test_groups_across_the_library_pass_the_axioms_and_lagrange():
    for order in [*range(3, 256, 4), 64, 128, 192]:
        group = small_group(order, small_group_count(order))
        assert (group.order, group.identity) == (order, 0)
        assert not (order % group.element_orders).any()


@pytest.mark.parametrize(
    ("order", "index", "name"),
    [
        (6, 1, "S3"),
        (8, 3, "D8"),
        (12, 3, "A4"),
        (24, 12, "S4"),
        (28, 2, "C28"),
        (30, 1, "C5 x S3"),
        (40, 5, "C4 x D10"),
        (60, 5, "A5"),
        (60, 11, "C10 x S3"),
        (66, 1, "C11 x S3"),
        (120, 34, "S5"),
        (120, 37, "C5 x S4"),
        (156, 13, "C13 x A4"),
        (168, 45, "C7 x S4"),
    ],
)
def test_indices_name_the_groups_that_they_do_in_gap(order, index, name):
    assert profile(small_group(order, index)) == profile(parse_group(name))


@pytest.mark.parametrize(
    ("index", "normal", "acting", "power"),
    [(9, 5, 20, 3), (9, 9, 12, 5), (1, 7, 18, 5), (1, 13, 15, 9)],
)
def test_the_papers_semidirect_products(index, normal, acting, power):
    built = semidirect_product(cyclic_group(normal), cyclic_group(acting), [[f"x^{power}"]])
    assert profile(small_group(normal * acting, index)) == profile(built)


@pytest.mark.parametrize(
    ("order", "index", "message"),
    [
        (30, 0, "from 1 to 4"),
        (30, 5, "from 1 to 4"),
        (0, 1, "at least 1"),
        (256, 1, "ends at order 255"),
        (10**9, 1, "ends at order 255"),
        (6.5, 1, "whole number"),
    ],
)
def test_groups_outside_the_library_are_refused(order, index, message):
    with pytest.raises(InputError, match=message):
        small_group(order, index)


def test_the_library_is_under_two_megabytes():
    assert len((resources.files("qmitten.algebra") / "small_groups.npz").read_bytes()) < 2e6
