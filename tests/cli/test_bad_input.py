import pytest

TAKING_A_CODE = ["code", "distance", "circuit --p 0.1", "simulate --p 0.1 --shots 1", "design"]
BAD_CODES = {
    "mitten-151": "Did you mean mitten-150?",
    "broken.toml": "broken.toml",
    "--hx h.txt --hz lone.txt": "anticommute",
    "--hx h.txt --hz pair.txt": "columns",
    "--hx h.txt": "--hz",
    "--hx h.txt --hz missing.mtx": "missing.mtx",
}
DECODE = "decode --dem chain.dem --in shots.01"
SIMULATE = "simulate steane --p 0.1 --shots 1"
CASES = {
    **{f"{c} {code}": cause for c in TAKING_A_CODE for code, cause in BAD_CODES.items()},
    **{
        f"{command} steane --p {p}": "0 to 0.5"
        for command in ("circuit", "simulate --shots 1", "design")
        for p in ("-0.1", "0.6", "nan")
    },
    **{
        f"{command} --out h.txt/inside.png": "h.txt"
        for command in ("code steane", "circuit steane --p 0", DECODE, SIMULATE, "design steane")
    },
    "circuit --hx h.txt --hz h.txt --p 0 --out ./h.txt": "replace an input",
    f"{DECODE} --out chain.dem": "replace an input",
    f"{DECODE} --out out --undecided-out chain.dem": "replace an input",
    f"{DECODE} --stages stages.toml --out stages.toml": "replace an input",
    f"{DECODE} --out shots.01": "different files",
    f"{SIMULATE} --out h.txt": "left as it is",
    "catalog --seed -1": "seed",
    "catalog --threads 0": "--threads",
    "catalog --time-limit -1": "--time-limit",
    "distance steane --stop-at 0": "at least 1",
    "circuit steane --p 0 --basis Y": "X or Z",
    "circuit steane --p 0 --rounds 0": "rounds",
    "circuit steane --p 0 --schedule best": "blockwise or coloring",
    "decode --in shots.01": "--dem",
    f"{DECODE} --circuit vote.stim": "either",
    f"{DECODE} --json": "--out",
    f"{DECODE} --in-format csv": "ptb64",
    f"{DECODE} --stages quick": "fast",
    "decode --dem vote.stim --in shots.01": "not a detector error model",
    "decode --circuit vote.stim --in shots.01 --out out": "2 detectors",
    "simulate --shots 1": "nothing to simulate",
    "simulate steane --shots 1": "--p",
    "simulate broken.stim --shots 1": "broken.stim",
    "simulate vote.stim --shots 1 --p 0.1": "own noise",
    f"{SIMULATE} --cycle-ms inf": "--cycle-ms",
    f"{SIMULATE} --cycle-ms 0": "--cycle-ms",
    "plot missing.csv --out s.png": "missing.csv",
    "plot h.txt --out s.png": "header",
    "design --hx pair.txt --hz pair.txt": "no logical qubits",
}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(("line", "cause"), CASES.items())
def test_one_message_names_the_cause_and_no_file_changes(qmitten, folder, line, cause):
    before = contents(folder)
    outcome = qmitten(line, status=2)
    [message] = outcome.err.splitlines()
    assert message.startswith("Error: ")
    assert cause in message
    assert (outcome.out, contents(folder)) == ("", before)


@pytest.mark.parametrize("count", ["many", "1.5", "inf", "nan"])
def test_a_count_that_is_no_whole_number(qmitten, count):
    assert "not a whole number" in qmitten(f"simulate vote.stim --shots {count}", status=2).err


def test_an_unknown_vector_level(qmitten, monkeypatch):
    monkeypatch.setenv("QMITTEN_SIMD", "mmx")
    assert "QMITTEN_SIMD" in qmitten("code steane", status=2).err


def test_decode_does_not_wait_for_shots_from_the_keyboard(qmitten, monkeypatch):
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    assert "--in FILE" in qmitten("decode --dem chain.dem", status=2).err
