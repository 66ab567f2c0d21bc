import pytest
import stim


def test_from_a_product_to_its_error_rate(qmitten, folder):
    fields = qmitten("gadget mitten-150 --measure X0*X5 --out xx --json").json
    assert fields["certificate"] == "cheeger" and fields["distance"]["exact"]
    lines = (folder / "xx" / "stabilizers.txt").read_text().split()
    assert len(stim.PauliString(lines[0])) == 150 + fields["ancillas"]

    line = "schedule --gadget xx --rounds 2 --effort 0.02 --out xx/schedule.json --json"
    assert qmitten(line).json["circuit_distance"]["x"]["upper"] == 2
    made = qmitten("circuit mitten-150 --gadget xx --basis X --p 0.001 --out xx.stim --json").json
    assert (made["observables"], made["outcome_observables"], made["rounds"]) == (31, [30], 10)
    assert stim.Circuit.from_file("xx.stim").num_detectors == made["detectors"]
    assert " ".join(map(str, made["outcome_records"][0])) in (folder / "xx.stim").read_text()
    assert qmitten("circuit --gadget xx --bare --pipelined --p 0 --json").json["observables"] == 0

    line = "simulate mitten-150 --gadget xx --p 0.001 --rounds 3 --shots 200 --out s.csv"
    [result] = qmitten(line + " --json").json["results"]
    assert (result["operations"], result["measure"]) == (200, ["X0*X5"])
    assert result["capacity"]["low"] == pytest.approx(1 / result["rate_per_operation"]["high"])
    assert "capacity" in qmitten(line).out
    qmitten("plot s.csv --out s.png")


def test_a_schedule_left_by_an_earlier_gadget_is_not_used(qmitten):
    qmitten("gadget steane --measure X0 --out g")
    qmitten("schedule --gadget g --out g/schedule.json")
    assert "Cheeger" in qmitten("gadget steane --measure Y0 --out g").out
    assert "not for this gadget" in qmitten("circuit --gadget g --p 0.001").err


def test_a_certificate_that_is_not_reached_is_status_1_and_still_saved(qmitten, folder):
    line = "gadget mitten-975 --measure X0 --certificate cheeger --time-limit 0 --out g --json"
    assert qmitten(line, 1).json["certificate"] == "spectral"
    assert (folder / "g" / "gadget.json").exists()


def test_a_design_has_its_gadgets(qmitten, folder):
    fields = qmitten("design steane --p 0.01 --shots 10 --out d --json").json
    assert list(fields["gadgets"]) == ["X", "Z", "Y"]
    qmitten(f"circuit d --gadget d/{fields['gadgets']['Y']['path']} --p 0.001")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gadget steane --measure X1", "no logical qubit 1"),
        ("gadget steane --measure X0*X0", "identity"),
        ("gadget steane --measure X0*", "not a Pauli string"),
        ("gadget steane --measure X0 --out h.txt", "h.txt"),
        ("circuit gross --gadget g --p 0.001", "gadget is for steane"),
        ("circuit --gadget nowhere --p 0.001", "nowhere"),
        ("circuit steane --bare --p 0.001", "--bare goes with --gadget"),
        ("circuit --gadget g --p 0.001 --pipelined", "mixed checks"),
        ("circuit --gadget g --p 0.001 --schedule blockwise", "no blockwise"),
        ("circuit --gadget g --p 0.001 --out g/gadget.json", "replace an input"),
        ("simulate steane gross --gadget g --p 0.001 --shots 1", "one code"),
        ("simulate --gadget g --shots 1", "physical error rate"),
        ("schedule steane --rounds 3", "--rounds goes with --gadget"),
    ],
)
def test_bad_input(qmitten, line, message):
    qmitten("gadget steane --measure Y0 --out g")
    assert message in qmitten(line, 2).err
