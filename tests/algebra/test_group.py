import itertools
import pickle

import numpy as np
import pytest

from qmitten import InputError
from qmitten.algebra import Group, cyclic_group, small_group, small_group_count, symmetric_group


def generated(table, elements):
    members = set(elements)
    while (more := {table[g][h] for g in members for h in members} | members) != members:
        members = more
    return sorted(members)


def renumbered(group, seed):
    new = np.random.default_rng(seed).permutation(group.order)
    table = np.empty_like(group.table)
    table[np.ix_(new, new)] = new[group.table]
    return Group(table)


@pytest.mark.parametrize("order", [1, 2, 8, 12, 16, 21, 24, 30, 60])
def test_invariants_follow_their_definitions_in_any_numbering(order):
    for index in range(1, small_group_count(order) + 1):
        group = renumbered(small_group(order, index), index)
        t, everyone = group.table.tolist(), range(order)
        inverse = [row.index(group.identity) for row in t]
        commutators = {t[t[inverse[g]][inverse[h]]][t[g][h]] for g in everyone for h in everyone}
        assert t[group.identity] == list(everyone)
        assert group.inverses.tolist() == inverse
        assert group.centre.tolist() == [g for g in everyone if t[g] == [row[g] for row in t]]
        assert group.commutator_subgroup.tolist() == generated(t, commutators)
        assert group.is_abelian == (len(commutators) == 1)
        for g in range(0, order, 5):
            assert group.element_orders[g] == len(generated(t, [g]))
            assert group.subgroup([g, order // 2]).tolist() == generated(t, [g, order // 2])


def test_of_all_latin_squares_of_order_four_only_the_groups_are_taken():
    rows = list(itertools.permutations(range(4)))
    squares = [[row] for row in rows]
    for _ in range(3):
        squares = [
            [*square, row]
            for square in squares
            for row in rows
            if all(a != b for old in square for a, b in zip(old, row, strict=True))
        ]
    taken = 0
    for square in squares:
        try:
            taken += Group(square).order == 4
        except InputError as error:
            assert "identity" in str(error)
    # 4!/|Aut| numberings of each group: 12 of the cyclic one and 4 of Klein's.
    assert (len(squares), taken) == (576, 16)


LOOP = [[0, 1, 2, 3, 4], [1, 0, 3, 4, 2], [2, 4, 0, 1, 3], [3, 2, 4, 0, 1], [4, 3, 1, 2, 0]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LOOP, "not associative"),
        ([[0, 1], [1]], "equal length"),
        ([[0, 1]], "square"),
        ([], "square"),
        ([[1, 2], [2, 1]], "from 0 to 1"),
        ([[0, 0.5], [0.5, 0]], "whole numbers"),
        ([["a", "b"], ["b", "a"]], "whole numbers"),
        ([[0, 1], [1, 1]], "Row 1"),
        ([[0, 1], [0, 1]], "Column 0"),
    ],
)
def test_tables_that_are_no_groups_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        Group(table)


@pytest.mark.parametrize(
    ("generators", "message"),
    [([2], "do not generate"), ([4], "from 0 to 3"), ({"e": 1}, "'e'"), ({"2a": 1}, "'2a'")],
)
def test_bad_generators_are_refused(generators, message):
    with pytest.raises(InputError, match=message):
        Group(cyclic_group(4).table, generators=generators)


def test_generators_can_be_renamed():
    group = symmetric_group(3)
    renamed = group.with_names(["s", "r"])
    assert renamed.generators == {"s": group.generators["x"], "r": group.generators["y"]}
    assert renamed == group and hash(renamed) == hash(group)
    for names in ["s"], ["s", "s"], ["s", "e"]:
        with pytest.raises(InputError):
            group.with_names(names)


def test_a_group_keeps_its_own_table():
    table = np.array([[0, 1], [1, 0]], np.int16)
    group = Group(table)
    table[0, 0] = 1
    assert group == cyclic_group(2) == pickle.loads(pickle.dumps(group))
    with pytest.raises(ValueError, match="read-only"):
        group.table[0, 0] = 1
