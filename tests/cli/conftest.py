import json
import shlex
from dataclasses import dataclass

import pytest

from qmitten.cli import main

FILES = {
    "h.txt": "0001111\n0110011\n1010101\n",
    "pair.txt": "11\n",
    "lone.txt": "1000000\n",
    "chain.dem": "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1\ndetector D2\n",
    "shots.01": "100\n110\n000\n",
    "vote.stim": "X_ERROR(0.1) 0 1 2\nM 0 1 2\nDETECTOR rec[-1] rec[-2]\n"
    "DETECTOR rec[-2] rec[-3]\nOBSERVABLE_INCLUDE(0) rec[-1]\n",
    "stages.toml": '[[stages]]\ntype = "bp"\niterations = 5\n',
    "broken.toml": "= what\n",
    "broken.stim": "FOO 1\n",
}


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with some small inputs. `steane` is a code folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "steane").mkdir()
    matrices = dict.fromkeys(["steane/hx.txt", "steane/hz.txt"], FILES["h.txt"])
    for name, text in (FILES | matrices).items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.fixture
def qmitten(capsys):
    """Runs a command line in this process, and checks its exit status."""

    def run(line, status=0):
        with pytest.raises(SystemExit) as end:
            main(shlex.split(line))
        outcome = Outcome(end.value.code or 0, *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return run
