import numpy as np
import pytest
from distance.small_codes import all_vectors, is_logical, steane

from qmitten.distance import Bracket, CodeDistance, Witness


@pytest.mark.parametrize("kind", "XZ")
def test_a_witness_is_recognised_among_all_operators(kind):
    code = steane()
    for vector in all_vectors(7):
        qubits = tuple(np.flatnonzero(vector).tolist())
        assert Witness(kind, qubits).is_logical_of(code) == is_logical(code, kind, qubits)


@pytest.mark.parametrize("qubits", [(0, 1, 2, 2), (0, 1, 7), (0, 1, -5)])
def test_repeated_and_foreign_qubits_make_no_witness(qubits):
    assert not Witness("X", qubits).is_logical_of(steane())


def test_the_bounds_of_a_code_may_come_from_different_types():
    x, z = Bracket(2, Witness("X", (0, 1, 2, 3, 4))), Bracket(3, Witness("Z", (0, 1, 2)))
    both = CodeDistance.from_sides(x, z)
    assert (str(both), str(z)) == ("2 ≤ d ≤ 3", "3")
    assert both.to_dict() == {
        "lower": 2,
        "upper": 3,
        "exact": False,
        "witness": {"type": "Z", "qubits": [0, 1, 2]},
        "x": x.to_dict(),
        "z": z.to_dict(),
    }
