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


def test_several_products_are_one_gadget_and_several_operations(qmitten):
    line = "gadget mitten-150 --measure X0*X5 --measure X1*X9 --measure X2 --distance 6 --out g"
    fields = qmitten(line + " --json").json
    assert (fields["style"], fields["k"], fields["certificate"]) == ("high-rate", 27, "distance")
    line = "simulate --gadget g --p 0.001 --rounds 2 --shots 50 --stages fast --json"
    assert qmitten(line).json["results"][0]["operations"] == 150


def test_a_high_rate_gadget_cut_short_is_status_1_and_still_saved(qmitten, folder):
    pairs = " ".join(f"--measure X{i}*X{i + 1}" for i in range(0, 20, 2))
    qmitten(f"gadget mitten-150 {pairs} --effort 0.05 --distance 30 --time-limit 0 --out g", 1)
    assert (folder / "g" / "stabilizers.txt").exists()


def test_from_an_extractor_to_an_error_rate(qmitten):
    fixed = qmitten("extractor mitten-150 --out e --json").json
    assert fixed["certificate"] == "spectral" and "bridge" in qmitten("extractor steane").out
    fields = qmitten("gadget mitten-150 --extractor e --measure X0*Y3*Z7 --out g --json").json
    assert (fields["ancillas"], fields["style"]) == (fixed["ancillas"], "extractor")
    assert qmitten("gadget --extractor e --measure Z1 --json").json["distance"]["lower"] == 10
    line = "simulate --gadget g --p 0.0002 --rounds 3 --shots 20 --schedule coloring --stages fast"
    assert qmitten(line + " --json").json["results"][0]["errors"] < 3


def test_from_an_injection_to_an_error_rate(qmitten, folder):
    fields = qmitten("magic mitten-150 --distance 3 --out m --prove --json").json
    assert (fields["qubits"], fields["x_checks"], fields["z_checks"]) == (870, 420, 420)
    assert min(bracket["lower"] for bracket in fields["distances"].values()) == 3
    assert qmitten("code m/port --json").json["k"] == 30
    bare = qmitten("circuit --gadget m --bare --p 0").out
    assert stim.Circuit(bare) == stim.Circuit.from_file(folder / "m" / "protocol.stim")
    line = "simulate mitten-150 --gadget m --p 0.001 --shots 100 --stages fast --out s.csv"
    [result] = qmitten(line + " --json").json["results"]
    assert result["operations"] == 3000 and result["rate_per_operation"]["estimate"] < 0.01
    assert "capacity" in qmitten(line).out
    qmitten("plot s.csv --out s.png")


def test_a_design_reports_each_instruction_set(qmitten, folder):
    (folder / "small.toml").write_text('group = "C5"\na = [["1 + x", "1"]]\nb = [["1 + x^2", "1"]]')
    line = "design small.toml --p 0.01 --shots 10 --instruction-set all --magic-distance 3 --out d"
    fields = qmitten(line + " --json").json
    sets, magic = fields["instruction_sets"], fields["magic"]
    assert {name: row["throughput"] for name, row in sets.items()} == {
        "basic": 1,
        "high-throughput": 5,
        "fixed-gadget": 1,
    }
    assert sets["high-throughput"]["qubits"] == sum(
        magic[name] for name in ("qubits", "x_checks", "z_checks")
    )
    lines = qmitten("gadget --extractor d/extractor --measure Y0 --out g --json").json
    assert sets["fixed-gadget"]["qubits"] == 2 * lines["n"] - lines["k"]
    assert len(fields["gadgets"]["parallel-ZZ"]["measure"]) == 2
    assert "fixed-gadget" in qmitten(line).out


def test_without_a_canonical_basis_the_throughput_is_that_of_surgery(qmitten):
    line = "design steane --p 0.01 --shots 10 --instruction-set High_Throughput --json"
    fields = qmitten(line).json
    assert fields["magic"] is None and list(fields["instruction_sets"]) == ["high-throughput"]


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
        ("gadget gross --measure X0 --measure Z0", "anticommute"),
        ("gadget gross --measure X0 --measure X1 --measure X0*X1", "dependent"),
        ("gadget gross --measure X0 --measure Z1", "all of X or all of Z"),
        ("gadget gross --measure X0 --measure X1 --style direct", "one product"),
        ("gadget gross --measure X0 --measure X1 --certificate cut", "certificate distance"),
        ("gadget steane --measure X0 --extractor g", "extractor.json"),
        ("gadget steane --measure X0 --extractor g --effort 2", "Leave out --effort"),
        ("extractor steane --certificate distance", "too many merged codes"),
        ("magic mitten-150 --distance 2 --out g", "already has a gadget.json"),
        ("magic gross --distance 3", "canonical basis"),
        ("magic mitten-150 --distance 1", "distance"),
        ("magic mitten-975 --distance 1000", "limit"),
        ("design steane --instruction-set fast", "Unknown instruction set"),
        ("design mitten-150 --magic-distance 3", "high-throughput"),
        ("schedule steane --rounds 3", "--rounds goes with --gadget"),
    ],
)
def test_bad_input(qmitten, line, message):
    qmitten("gadget steane --measure Y0 --out g")
    assert message in qmitten(line, 2).err
