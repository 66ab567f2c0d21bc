import numpy as np
import pytest
import stim
from algebra import reference
from hypothesis import given
from hypothesis import strategies as st

from qmitten import InputError
from qmitten.codes import StabilizerCode, load_stabilizers
from qmitten.codes._stabilizer_files import holds_pauli_strings

FIVE = ["XZZXI", "-IXZZX", "XIXZZ", "ZXIXZ"]
PAULIS = tuple(map(stim.PauliString, FIVE))


def paulis_of(matrix):
    halves = (np.split(row, 2) for row in matrix.toarray().astype(bool))
    return [stim.PauliString.from_numpy(xs=x, zs=z) for x, z in halves]


@given(st.sampled_from([2, 3, 5, 9, 31, 32, 33, 65]), st.integers(0, 2**32))
def test_scrambled_codes_have_paired_logicals(n, seed):
    rng = np.random.default_rng(seed)
    circuit = stim.Circuit()
    for gate in rng.choice(["H", "S", "CX", "X"], rng.integers(6 * n)):
        circuit.append(str(gate), rng.choice(n, 2, replace=False).tolist())
    k = int(rng.integers(n))
    checks = [stim.PauliString("_" * q + "Z" + "_" * (n - q - 1)) for q in range(n - k)]
    checks = [check.after(circuit) for check in checks]
    checks += [checks[0] * checks[-1], checks[0]]
    code = StabilizerCode(iter(checks))
    assert (code.n, code.k, code.checks) == (n, k, tuple(checks))
    assert code.check_weight == max(n - str(check).count("_") for check in checks)
    assert paulis_of(code.check_matrix) == [check * check.sign for check in checks]
    assert reference.rank(code.check_matrix) == n - k
    logicals = paulis_of(code.logical_matrix)
    assert code.logical_matrix.shape == (2 * k, 2 * n)
    for i, logical in enumerate(logicals):
        assert all(logical.commutes(check) for check in checks)
        partners = [j for j, other in enumerate(logicals) if not logical.commutes(other)]
        assert partners == [(i + k) % (2 * k)]


@pytest.mark.parametrize(
    "checks",
    [
        ["xzzxi", "-ixzzx", "+X_XZZ", " Z X I X Z "],
        ["X0*Z1*Z2*X3", "−x1 z2 z3 x4", "X0X2Z3Z4", "Z0 * X1 * X3 * Z4"],
        [stim.PauliString("XZZX"), *FIVE[1:]],
    ],
)
def test_spellings(checks):
    assert StabilizerCode(checks).checks == PAULIS


def test_a_code_cannot_be_changed():
    given = stim.PauliString("XX")
    code = StabilizerCode([given])
    given[0] = code.checks[0][1] = "Z"
    assert code.checks == (stim.PauliString("XX"),)
    assert code.name == "stabilizer-2-1"
    for matrix in code.check_matrix, code.logical_matrix:
        assert matrix.dtype == np.uint8 and not matrix.data.flags.writeable


@pytest.mark.parametrize(
    ("checks", "message"),
    [
        (["XX", "ZZ", "ZI"], r"Check 0 \(X0\*X1\) and check 2 \(Z0\) anticommute"),
        (["XX", "+iZZ"], "Check 1 has an imaginary sign"),
        (["X0*Z0"], "imaginary"),
        ([stim.PauliString("-iX")], "imaginary"),
        (["XXX", "ZZ"], "Check 1 has length 2, but check 0 has length 3"),
        (["Z0*Z5", "XX"], "Check 0 has length 6, but check 1 has length 2"),
        (["XQ"], "'XQ', not a Pauli string"),
        (["XXXX ZZZZ"], "not a Pauli string"),
        (["X999999999999"], "limit is 60,000"),
        ([[0, 1]], "type list"),
        ([], "no checks"),
        ("XX", "a list"),
    ],
)
def test_bad_checks_are_refused(checks, message):
    with pytest.raises(InputError, match=message):
        StabilizerCode(checks)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "\r\n".join(FIVE),
        "# Five qubits\n\n" + "  // a check\n".join(FIVE),
        "The [[5,1,3]] code\nstabilizer\n" + ",\n".join(f'"{check}"' for check in FIVE),
        f"checks = {FIVE}",
        repr(list(PAULIS)),
        "X,Z,Z,X,I\n-I;X;Z;Z;X\nX\tI\tX\tZ\tZ\nZ X I X Z\n,,,,",
    ],
)
def test_files(tmp_path, text, encoding):
    (tmp_path / "stabilizers.txt").write_bytes(text.encode(encoding))
    for path in tmp_path, tmp_path / "stabilizers.txt":
        code = load_stabilizers(path)
        assert holds_pauli_strings(path)
        assert (code.checks, code.name) == (PAULIS, tmp_path.name)


@pytest.mark.parametrize(
    ("text", "message", "holds"),
    [
        ("# two\nXX\n\nZI", r"mine.txt: Line 2 \(X0\*X1\) and line 4 \(Z0\)", True),
        ("XZZQI\nIXZZX", "Line 1 is 'XZZQI'", True),
        ("XX\nsome words\nZZ", "Line 2", True),
        ("0110\n1001", "Line 1", False),
        ("x0,x1,x2\n1,1,0", "Line 2", False),
        ("# nothing", "no Pauli strings", False),
    ],
)
def test_bad_files(tmp_path, text, message, holds):
    (tmp_path / "mine.txt").write_text(text)
    assert holds_pauli_strings(tmp_path / "mine.txt") == holds
    with pytest.raises(InputError, match=message):
        load_stabilizers(tmp_path / "mine.txt")


def test_missing_files(tmp_path):
    for path, message in (tmp_path, "has no stabilizers.txt"), (tmp_path / "no", "Cannot read"):
        assert not holds_pauli_strings(path)
        with pytest.raises(InputError, match=message):
            load_stabilizers(path)
