import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qmitten import InputError
from qmitten.algebra import (
    Group,
    alternating_group,
    cyclic_group,
    dihedral_group,
    direct_product,
    parse_group,
    permutation_group,
    semidirect_product,
    symmetric_group,
)


def checked(group):
    """Constructors skip the check of the axioms and of the generators, so it is made here."""
    assert Group(group.table, generators=group.generators).identity == group.identity
    return group


def composition_table(permutations):
    index = {p: i for i, p in enumerate(sorted(permutations))}
    return [[index[tuple(q[point] for point in p)] for q in index] for p in index]


@pytest.mark.parametrize("order", [1, 2, 7, 300])
def test_cyclic_groups_add_exponents(order):
    expected = np.add.outer(range(order), range(order)) % order
    assert np.array_equal(checked(cyclic_group(order)).table, expected)


@pytest.mark.parametrize("sides", [1, 2, 3, 4, 9, 130])
def test_dihedral_groups_reflect_their_rotations(sides):
    i, j = np.divmod(np.arange(2 * sides), 2)
    expected = 2 * ((i[:, None] + (1 - 2 * j[:, None]) * i) % sides) + (j[:, None] ^ j)
    assert np.array_equal(checked(dihedral_group(2 * sides)).table, expected)


@pytest.mark.parametrize("degree", range(1, 6))
def test_permutations_are_in_lexicographic_order_and_apply_the_left_factor_first(degree):
    every = list(itertools.permutations(range(degree)))
    even = [p for p in every if sum(a > b for a, b in itertools.combinations(p, 2)) % 2 == 0]
    assert checked(symmetric_group(degree)).table.tolist() == composition_table(every)
    assert checked(alternating_group(degree)).table.tolist() == composition_table(even)


def test_a_group_past_the_library():
    group = checked(symmetric_group(6))
    assert (group.order, len(group.centre), len(group.commutator_subgroup)) == (720, 1, 360)


@given(st.lists(st.permutations(range(5)), max_size=3))
def test_permutations_generate_their_closure(generators):
    members = {tuple(range(5))}
    while more := {tuple(g[i] for i in p) for p in members for g in generators} - members:
        members |= more
    assert checked(permutation_group(generators)).table.tolist() == composition_table(members)


def test_permutations_of_many_points_and_of_unequal_lengths():
    assert permutation_group([[*range(1, 300), 0]]) == cyclic_group(300)
    assert permutation_group([[1, 0], [1, 2, 0]]) == symmetric_group(3)


def test_a_direct_product_numbers_its_last_factor_fastest():
    factors = Group([[1, 0], [0, 1]]), symmetric_group(3), cyclic_group(4)
    group, shape = checked(direct_product(*factors)), (2, 6, 4)
    parts = np.unravel_index(np.arange(48), shape)
    products = [f.table[np.ix_(part, part)] for f, part in zip(factors, parts, strict=True)]
    assert np.array_equal(group.table, np.ravel_multi_index(products, shape))


@pytest.mark.parametrize("image", ["x^2", 2])
def test_a_semidirect_product_follows_its_law(image):
    group = checked(semidirect_product(cyclic_group(7), cyclic_group(6), [[image]], name="G"))
    n, h = np.divmod(np.arange(42), 6)
    expected = 6 * ((n[:, None] + 2 ** h[:, None] * n) % 7) + (h[:, None] + h) % 6
    assert np.array_equal(group.table, expected) and group.name == "G"


def test_a_non_abelian_group_can_act():
    action = [["y", "x"], ["y", "x*y"]]
    group = checked(semidirect_product(parse_group("C2 x C2"), symmetric_group(3), action))
    assert sorted(group.element_orders) == sorted(symmetric_group(4).element_orders)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ([["x^3"]], "breaks a relation"),
        ([["1"]], "no automorphism"),
        ([["1 + x"]], "not a single element"),
        ([["q"]], "Unknown generator 'q'"),
        ([[7]], "from 0 to 6"),
        (["x"], "needs 1 lists"),
        ([np.int64(2)], "needs 1 lists"),
        ([], "needs 1 lists"),
    ],
)
def test_bad_actions_are_refused(action, message):
    with pytest.raises(InputError, match=message):
        semidirect_product(cyclic_group(7), cyclic_group(3), action)


@pytest.mark.parametrize("generators", [[[1, 2, 3]], [[0, 0]], [1, 0], ["10"]])
def test_bad_permutations_are_refused(generators):
    with pytest.raises(InputError, match="permutation"):
        permutation_group(generators)


@pytest.mark.parametrize(
    "build",
    [
        lambda: cyclic_group(10**9),
        lambda: dihedral_group(10**9),
        lambda: symmetric_group(10**9),
        lambda: alternating_group(8),
        lambda: direct_product(*[cyclic_group(10)] * 9),
        lambda: semidirect_product(cyclic_group(100), cyclic_group(100), [["x"]]),
        lambda: permutation_group([[1, 0], [*range(1, 13), 0]]),
        lambda: parse_group("C1000000000"),
        lambda: parse_group("x".join(["C1000"] * 10**5)),
    ],
)
def test_huge_groups_are_refused_by_naming_the_limit(build):
    with pytest.raises(InputError, match=r"limit .*8,192"):
        build()


@pytest.mark.parametrize("text", ["C5 x S3", "c5xs3", "C₅ × S₃", "Z_5 * S_{3}", " C5 X S3 "])
def test_spellings_of_a_name(text):
    assert parse_group(text) == direct_product(cyclic_group(5), symmetric_group(3))


@pytest.mark.parametrize(
    ("text", "orders"), [("SmallGroup(30, 1)", [30]), ("(8,4) x D6 x A4", [8, 6, 12])]
)
def test_names_of_products(text, orders):
    assert checked(parse_group(text)).order == math.prod(orders)


@pytest.mark.parametrize("text", ["", "Q8", "C5 x", "C5 : C4", "C-3", "C0", "D7", "SmallGroup(6)"])
def test_bad_names_are_refused(text):
    with pytest.raises(InputError):
        parse_group(text)
