import json

import pytest
import stim
from distance.small_codes import steane

from qmitten import InputError, build_gadget, load_code
from qmitten.surgery import load_gadget, save_gadget


@pytest.mark.parametrize(
    ("code", "text"),
    [(load_code("mitten-150"), text) for text in ("X0*X5", "-Y3", "Z1")] + [(steane(), "Y0")],
)
def test_a_folder_gives_the_same_gadget_back(tmp_path, code, text):
    gadget = build_gadget(code, text)
    save_gadget(gadget, tmp_path)
    lines = (tmp_path / "stabilizers.txt").read_text().splitlines()
    assert tuple(map(stim.PauliString, lines)) == gadget.merged.checks
    file = tmp_path / "gadget.json"
    file.write_text(file.read_text().replace("\n", "\r\n"), "utf-16")
    again = load_gadget(tmp_path)
    assert again.to_dict() == gadget.to_dict() and again.frame_update == gadget.frame_update
    assert again.merged.checks == gadget.merged.checks


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(format_version=2), "Upgrade"),
        (lambda d: d.pop("edges"), "'edges' is missing"),
        (lambda d: d.update(measure=["X1"]), "does not measure"),
        (lambda d: d.update(measure=[]), "measures nothing"),
        (lambda d: d["cycles"].pop(), "logicals of its own"),
        (lambda d: d["cycles"][0].pop(), "do not commute"),
        (lambda d: d["edges"][0].append(999), "out of range"),
        (lambda d: d["ports"].append("X150"), "out of range"),
        (lambda d: d["deformations"].update({"500": []}), "out of range"),
        (lambda d: d.update(ancilla_bases="Z"), "ancilla bases"),
        (lambda d: d["distance"]["witness"]["qubits"].pop(), "no witness"),
        (lambda d: d["distance"].update(lower=11), "no witness"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, message):
    save_gadget(build_gadget(load_code("mitten-150"), "X0"), tmp_path)
    document = json.loads((tmp_path / "gadget.json").read_text())
    change(document)
    (tmp_path / "gadget.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        load_gadget(tmp_path)


def test_edited_stabilizers_are_noticed_and_other_files_are_kept(tmp_path):
    gadget = build_gadget(steane(), "X0")
    save_gadget(gadget, tmp_path)
    (tmp_path / "stabilizers.txt").write_text("XX\nZZ\n")
    with pytest.raises(InputError, match="edited"):
        load_gadget(tmp_path)
    (tmp_path / "gadget.json").unlink()
    with pytest.raises(InputError, match="another folder"):
        save_gadget(gadget, tmp_path)
    assert (tmp_path / "stabilizers.txt").read_text() == "XX\nZZ\n"
