import pytest


def test_a_classical_code(qmitten, folder):
    found = qmitten("distance h.txt --json").json
    assert (found["lower"], found["upper"], len(found["witness"]["bits"])) == (3, 3, 3)
    assert 0 in qmitten("distance h.txt --logicals lone.txt --json").json["witness"]["bits"]


@pytest.mark.parametrize("name", ["vote.stim", "chain.dem"])
def test_circuits_and_models(qmitten, name):
    found = qmitten(f"distance {name} --exact --json").json
    assert (found["lower"], found["upper"], found["exact"]) == (3, 3, True)
    assert [set(error) for error in found["witness"]["errors"]] == [
        {"detectors", "observables"}
    ] * 3
    assert "D0" in qmitten(f"distance {name}").out


@pytest.mark.parametrize("source", ["perfect", "perfect/stabilizers.txt"])
def test_a_stabilizer_code(qmitten, folder, source):
    (folder / "perfect").mkdir()
    (folder / "perfect" / "stabilizers.txt").write_text("XZZX_\n_XZZX\nX_XZZ\nZX_XZ\n")
    found = qmitten(f"distance {source} --json").json
    assert (found["lower"], found["witness"]["type"], len(found["witness"]["paulis"])) == (
        3,
        "Pauli",
        3,
    )


def test_many_logicals(qmitten):
    found = qmitten("distance gross --count 50 --stop-at 12 --json").json
    assert len({(w["type"], *w["qubits"]) for w in found["logicals"]}) == 50
    assert {len(w["qubits"]) for w in found["logicals"]} == {12}


def test_sqetch_says_that_its_chance_is_an_estimate(qmitten):
    line = "distance gross --method sqetch --sketch-size 40 --no-prove --effort 0.01"
    assert "estimated chance" in qmitten(line).out
    found = qmitten(f"{line} --json").json
    assert (found["lower"], found["sketch"]["sketch_size"]) == (1, 40)
    assert found["trials"] > 0


def test_a_saved_proof_is_taken_up(qmitten):
    qmitten("distance gross --exact --checkpoint proof.json")
    assert qmitten("distance gross --exact --checkpoint proof.json --time-limit 0 --json").json[
        "exact"
    ]


def test_algebraic_bounds(qmitten):
    line = "distance abelian-560 --bounds --effort 0"
    bounds = qmitten(f"{line} --json").json["bounds"]
    assert {b["value"] for b in bounds if b["name"] == "weight_permanent"} == {14}
    assert "d ≤ 14" in qmitten(line).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("steane --bounds", "lifted product"),
        ("h.txt --bounds", "lifted product"),
        ("steane --logicals h.txt", "one check matrix"),
        ("steane --method magic", "portfolio"),
        ("steane --sketch-size 3", "sqetch"),
        ("steane --exact --no-prove", "needs the proof"),
        ("steane --checkpoint stages.toml", "not a saved proof"),
        ("steane --checkpoint h.txt/proof.json", "h.txt"),
        ("h.txt --checkpoint h.txt", "replace an input"),
        ("broken.stim", "not a Stim circuit"),
        ("missing.dem", "missing.dem"),
        ("missing.mtx", "missing.mtx"),
    ],
)
def test_bad_input(qmitten, line, cause):
    outcome = qmitten(f"distance {line}", status=2)
    assert cause in outcome.err
    assert outcome.err.count("\n") == 1
