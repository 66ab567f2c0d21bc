import json

import numpy as np
import pytest
from codes.common import HAMMING, RING, assert_same, assert_valid

from qmitten import InputError, algebra, codes
from qmitten.codes import CssCode, load_code, load_matrices, read_matrix, save_code

STEANE = CssCode(HAMMING, HAMMING, name="steane")
SUPPORTS = [np.flatnonzero(row).tolist() for row in HAMMING]
CHECKS = f"checks = {{X = {SUPPORTS}, Z = {SUPPORTS}}}\n"
BASES = 'a = ["1 + x*y", "y"]\nb = ["x", "1 + y"]\n'


def product_over(group):
    return codes.mitten_code(group, ["1 + x*y", "y"], ["x", "1 + y"])


OVER_S3 = product_over(algebra.symmetric_group(3))
FROBENIUS = algebra.semidirect_product(algebra.cyclic_group(7), algebra.cyclic_group(3), [[2]])


@pytest.fixture
def load(tmp_path):
    def write_and_load(text):
        np.savetxt(tmp_path / "ring.csv", RING, delimiter=",")
        np.save(tmp_path / "hamming.npy", HAMMING)
        (tmp_path / "mine.toml").write_text(text, "utf-8")
        return load_code(tmp_path / "mine.toml")

    return write_and_load


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"hx = {HAMMING}\nHZ = {HAMMING}\nn = 7\nk = 1", STEANE),
        ('hx = ["0001111", "0110011", "1010101"]\nhz = "hamming.npy"', STEANE),
        ('hx = """\n0001111\n0110011\n1010101\n"""\nhz = "hamming.npy"', STEANE),
        (CHECKS, STEANE),
        ("hx = []\nhz = [[1, 1]]", CssCode([], [[1, 1]])),
        ("n = 3\nchecks.Z = [[0, 1]]", CssCode([], [[1, 1, 0]])),
        ('group = "S3"\n' + BASES, OVER_S3),
        ('group = "S3"\nconstruction = "Mitten"\n' + BASES, OVER_S3),
        ('group = "S3"\nconstruction = "Lifted product"\n' + BASES, OVER_S3),
        (f'group = "S3"\na = {OVER_S3.a.to_lists()}\nb = {OVER_S3.b.to_lists()[0]}', OVER_S3),
        ('group = "S3"\ngenerators = ["x", "r"]\n' + BASES.replace("y", "r"), OVER_S3),
        ("group.permutations = [[1, 0, 2], [1, 2, 0]]\n" + BASES, OVER_S3),
        (
            f"group.table = {OVER_S3.group.table.tolist()}\n" + BASES,
            product_over(algebra.Group(OVER_S3.group.table)),
        ),
        (
            'group = {normal = "C7", acting = "C3", action = [["x^2"]]}\n' + BASES,
            product_over(FROBENIUS),
        ),
        (f"a = {RING}", codes.hypergraph_product_code(RING)),
        ('a = "ring.csv"\nb = ["11"]', codes.hypergraph_product_code(RING, [[1, 1]])),
        ('orders = [12, 6]\nA = "x³+y+y²"\nB = "y³+x+x²"', load_code("gross")),
    ],
)
def test_ways_to_write_a_code(load, text, expected):
    code = load(text)
    assert_same(code, expected)
    assert code.name == "mine"


def test_logicals_beside_checks_are_used(load):
    code = load(CHECKS + "logicals = {X = [[0, 1, 2, 3, 4, 5, 6]], Z = [[0, 1, 2]]}")
    assert code.logical_weight == {"x": 7, "z": 3}


def test_other_tools_fields_are_passed_over(tmp_path):
    document = {"group": 5, "construction": "by hand", "checks": {"X": SUPPORTS, "Z": SUPPORTS}}
    (tmp_path / "theirs.json").write_text(json.dumps(document))
    assert_same(load_code(tmp_path / "theirs.json"), STEANE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name = "x"', "A code needs"),
        ('grop = "S3"\n' + BASES, "Unknown field 'grop'"),
        ("group = {tabel = [[0]]}\n" + BASES, "Unknown field 'tabel'"),
        ('group = "S3"\na = ["x"]', "'b' is missing"),
        ('group = "S3"\nb = ["x"]', "'a' is missing"),
        ('group = "S3"\na = ["q"]\nb = ["x"]', "Unknown generator 'q'"),
        ('group = "S3"\na = [[6]]\nb = ["x"]', "from 0 to 5"),
        ('group = "S3"\na = [[-1]]\nb = ["x"]', r"In 'a\[0\]\[0\]"),
        ('group = "S3"\nA = "x"\n' + BASES, "In the file: a field is given twice"),
        ('group = "C1000000000"\n' + BASES, "limit is 8,192"),
        ('group = "S3"\norders = [2, 3]\n' + BASES, "takes no 'orders'"),
        ('group = "S3"\nconstruction = "sock"\n' + BASES, "In 'construction'"),
        ('group = {table = [[0]], normal = "C3"}\n' + BASES, "by one of"),
        ("group.table = [[0, 1], [0, 1]]\n" + BASES, "no group"),
        ("group.moves.x = [0, 0]\n" + BASES, "permutations of 0 to 1"),
        (BASES, "give a 'group'"),
        ('a = "1 + x"', "needs a 'group'"),
        (f'a = {RING}\ngenerators = ["s"]', "takes no 'generators'"),
        ("hx = [[1, 1]]", "'hz' is missing"),
        ('hx = [[1, 1]]\nhz = []\ngroup = "S3"', "'group' belongs to a product"),
        ("hx = [[1, 1]]\nhz = []\na = [[1]]", "twice"),
        ("hx = [[1, 1]]\nhz = [[1, 0]]", "hx row 0 and hz row 0"),
        ('hx = "absent.mtx"\nhz = []', "Cannot read .*absent.mtx"),
        (CHECKS + "k = 2", "says k = 2, but its code has 1"),
        (CHECKS + "n = 6", r"checks.X\[0\] must list different qubits from 0 to 5"),
        (CHECKS + "n = 1000000000", "limit is 60,000"),
        ("checks = {X = [[0, 0]]}", "different qubits"),
        ("checks = {X = [[0, 1]], Z = [[1]]}", "checks.X row 0 and checks.Z row 0"),
        (CHECKS + "logicals = {X = [[0]], Z = [[0]]}", "anticommutes"),
        *((f"{CHECKS}format_version = {v}", "Upgrade") for v in ("2", "2.0", '"2"')),
    ],
)
def test_bad_code_files_are_refused(load, text, message):
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        load(text)


@pytest.mark.parametrize(
    "code",
    [
        STEANE,
        CssCode([[1, 1]], [[1, 1]]),
        CssCode([], [[1, 1, 0]]),
        CssCode(HAMMING, HAMMING, logicals=([[1] * 7], [[1] * 7])),
        codes.hypergraph_product_code([[1, 0, 1], [0, 0, 0]]),
        codes.mitten_code(algebra.small_group(1, 1), ["1", "1"], ["1", "0"]),
        codes.mitten_code(algebra.Group([[1, 0], [0, 1]]), ["1", "x"], ["x", "1 + x"]),
        load_code("mitten-150"),
        load_code("gross"),
    ],
    ids=str,
)
def test_a_saved_code_loads_as_it_was(tmp_path, code):
    save_code(code, tmp_path / "out")
    loaded = load_code(tmp_path / "out")
    assert_same(loaded, code)
    assert repr(loaded) == repr(code)
    if hasattr(code, "group"):
        assert (loaded.a, loaded.b, loaded.group.name) == (code.a, code.b, code.group.name)
        assert loaded.group.generators == code.group.generators
        assert loaded.has_canonical_basis == code.has_canonical_basis
    for label in "hx", "hz", "lx", "lz":
        written = read_matrix(tmp_path / "out" / f"{label}.mtx")
        assert np.array_equal(written.toarray(), getattr(code, label).toarray())


def test_a_saved_product_must_agree_with_its_checks(tmp_path):
    save_code(OVER_S3, tmp_path)
    document = json.loads((tmp_path / "code.json").read_text())
    document["a"][0][1] = [0]
    (tmp_path / "code.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="'checks' differs"):
        load_code(tmp_path)


def test_a_folder_of_matrices(tmp_path):
    np.savetxt(tmp_path / "Hx.TXT", HAMMING)
    with pytest.raises(InputError, match=r"neither code\.json nor a matrix hz"):
        load_code(tmp_path)
    np.save(tmp_path / "hz.npy", HAMMING)
    np.savetxt(tmp_path / "hz.csv", HAMMING, delimiter=",")
    (tmp_path / "hz.png").write_bytes(b"\x89PNG")
    assert_same(load_code(tmp_path), STEANE)
    np.save(tmp_path / "hz.npy", HAMMING[::-1])
    with pytest.raises(InputError, match="differ"):
        load_code(tmp_path)


def test_a_design_folder(tmp_path):
    save_code(STEANE, tmp_path / "code")
    (tmp_path / "design.json").write_text("{}")
    assert_same(load_code(tmp_path), STEANE)


def test_messages_name_the_matrix_files(tmp_path):
    (tmp_path / "x.csv").write_text("1,1")
    (tmp_path / "z.csv").write_text("1,0")
    with pytest.raises(InputError, match=r"x\.csv row 0 and .*z\.csv row 0 overlap on 1 qubit,"):
        load_matrices(tmp_path / "x.csv", tmp_path / "z.csv")
    with pytest.raises(InputError, match="--hx and --hz"):
        load_code(tmp_path / "x.csv")


def test_other_peoples_codes(outside_data):
    paths = sorted((outside_data / "codes").glob("*.json"))
    assert paths
    for path in paths:
        code = load_code(path)
        assert path.stem.startswith(f"{code.n}-{code.k}-")
        assert_valid(code)
    code = load_matrices(outside_data / "formats/QX80.mtx", outside_data / "formats/QZ80.mtx")
    assert (code.n, code.k) == (80, 18)
