"""Input past a size limit is refused before it takes much memory."""

import json
import re
import subprocess
import sys

import pytest

CAPPED = """
import contextlib, io, json, resource, shlex, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from qmitten.cli import main
for line in sys.argv[1:]:
    start, said = time.process_time(), io.TextIOWrapper(io.BytesIO())
    with contextlib.redirect_stderr(said), contextlib.redirect_stdout(said):
        try:
            main(shlex.split(line))
        except SystemExit as end:
            status = end.code
    said.seek(0)
    print(json.dumps([status, said.read(), time.process_time() - start]), flush=True)
"""
BANNER = "%%MatrixMarket matrix coordinate pattern general\n"
NPY = (
    b"\x93NUMPY\x01\x00\x46\x00"
    + b"{'descr':'<f8','fortran_order':False,'shape':(1000000,1000000)}".ljust(70)
)


def bicycle(side):
    return f'orders = [{side}, {side}]\na = "1 + x"\nb = "1 + y"'


FILES = {
    "entries.mtx": f"{BANNER}2 2 {10**12}\n",
    "wide.mtx": f"{BANNER}1 10000000 0\n",
    "tall.mtx": f"{BANNER}10000000 7 0\n",
    "wide.alist": f"{10**12} 2\n1 1\n",
    "vast.npy": NPY,
    "qubits.json": '{"checks": {"X": [[2000000000]]}}',
    "group.toml": 'group = "C1000000000"\na = "1"\nb = "1"',
    "lifted.toml": f'group = "C2000"\na = {[["1 + x"] * 30] * 30}\nb = {[["x"] * 30] * 30}',
    "product.toml": 'a = "wide.mtx"',
    "bicycle.toml": bicycle(10**6),
    "torus.toml": bicycle(46),
    "heavy.json": json.dumps({"checks": {"Z": [[i, i + 1] for i in range(2500)]}}),
    "paulis.txt": "X0*X2000000000\nZ0*Z2000000000\n",
    "loop.stim": f"REPEAT {10**12} {{\nM 0\n}}",
    "qubits.stim": "H 16000000",
    "deep.stim": "REPEAT 1 {\n" * 10**5,
    "observables.stim": "M 0\nOBSERVABLE_INCLUDE(2000000000) rec[-1]",
    "loop.dem": f"repeat {10**12} {{\nerror(0.1) D0 L0\n}}",
    "detectors.dem": f"error(0.1) D{10**12} L0",
    "observables.dem": "error(0.1) L4000000000",
    "table.dem": "repeat 40000000 {\nerror(0.1) L9000\n}",
    "entries.dem": f"repeat 9000000 {{\nerror(0.1) {' '.join(f'D{i}' for i in range(200))}\n}}",
    "many.toml": '[[stages]]\ntype = "bp"\n' * 101,
    "chains.toml": f'[[stages]]\ntype = "relay"\nlegs = {10**9}',
    "targets.toml": f"min_distance = {10**9}",
}
CASES = {
    "code --hx entries.mtx --hz h.txt": "100,000,000",
    "code --hx wide.mtx --hz wide.mtx": "60,000",
    "code --hx tall.mtx --hz h.txt": "100,000",
    "code --hx wide.alist --hz h.txt": "10,000,000",
    "code --hx vast.npy --hz h.txt": "2 GiB",
    "code long.json": "2 GiB",
    "code qubits.json": "60,000",
    "code group.toml": "8,192",
    "code lifted.toml": "60,000",
    "code product.toml": "60,000",
    "code bicycle.toml": "8,192",
    "distance paulis.txt": "60,000",
    "distance steane --count 1000000000": "10,000",
    "distance steane --threads 1000000": "1,024",
    "distance loop.stim": "200,000,000",
    "distance qubits.stim": "1,000,000",
    "distance deep.stim": "100",
    "distance observables.stim": "10,000",
    "distance loop.dem": "50,000,000",
    "simulate loop.stim --shots 1": "200,000,000",
    "decode --in shots.01 --dem detectors.dem": "10,000,000",
    "decode --in shots.01 --dem observables.dem": "10,000",
    "decode --in shots.01 --dem table.dem": "2,147,483,648",
    "decode --in shots.01 --dem entries.dem": "500,000,000",
    "decode --in shots.01 --dem chain.dem --stages many.toml": "100",
    "decode --in shots.01 --dem chain.dem --stages chains.toml": "1,000,000",
    "decode --in long.json --dem chain.dem": "too long",
    "circuit steane --p 0.001 --rounds 1000000000": "1,000,000",
    "simulate gross --p 0.001 --shots 1 --rounds 1000000": "200,000,000",
    "search --min-distance 8 --group C3000 --out out": "2,048",
    "search --min-distance 8 --shape 1x1000 --out out": "16",
    "search --min-distance 8 --count 1000000000 --out out": "100,000",
    "design targets.toml --out out": "10,000",
    "gadget heavy.json --measure X0 --out out": "2,000",
    "extractor heavy.json --out out": "2,000",
    "magic mitten-150 --distance 10000 --out out": "60,000",
    "atoms torus.toml --out out": "2,048",
    "atoms mitten-150 --aods 1000000 --out out": "16",
    "chip torus.toml --out out": "5,000",
    "chip steane --grid 1000000 --out out": "2,000",
    "chip steane --positions vast.npy --out out": "vast.npy",
}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_each_limit_is_named_within_two_gibibytes(folder):
    for name, contents in FILES.items():
        (folder / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    with (folder / "long.json").open("wb") as hollow:
        hollow.truncate(2**31 + 1)
    command = [sys.executable, "-c", CAPPED, *CASES]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=300)
    (folder / "long.json").unlink()
    assert ran.returncode == 0, ran.stderr
    outcomes = dict(zip(CASES, map(json.loads, ran.stdout.splitlines()), strict=True))
    for line, (status, said, seconds) in outcomes.items():
        assert status == 2 and re.fullmatch(rf"Error: .*\b{CASES[line]}\b.*\n", said), (line, said)
        assert seconds < 20, line
