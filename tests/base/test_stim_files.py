import pytest
import stim

from qmitten import InputError
from qmitten._base.stim_files import read_circuit, read_error_model


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "file"
    path.write_bytes("# café\r\nREPEAT 2 {\r\n  M 0\r\n}".encode(encoding))
    assert read_circuit(path) == stim.Circuit("REPEAT 2 {\nM 0\n}")
    path.write_bytes("error(0.25) D0 L0\r\n".encode(encoding))
    assert read_error_model(path) == stim.DetectorErrorModel("error(0.25) D0 L0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("REPEAT 1000000000000 {\nH 0\n}", "limit is 200,000,000"),
        ("REPEAT 1000000 {\nREPEAT 1000000 {\n}\n}", "limit is 200,000,000"),
        ("H 16000000", "limit is 1,000,000"),
        pytest.param("REPEAT 1 {\n" * 10**5, "nests its loops", id="deep"),
        ("error(0.1) D0", "not a Stim circuit"),
    ],
)
def test_bad_circuits_are_refused(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        read_circuit(tmp_path / "file")


@pytest.mark.parametrize(
    ("read", "text"),
    [(read_circuit, "X_ERROR[tag](0.1) 0"), (read_error_model, "error[tag](0.1) D0")],
)
def test_a_file_cut_short_within_an_instruction_is_refused(tmp_path, read, text):
    for end in range(1, text.index(")") + 1):
        if text[:end] != "X":
            (tmp_path / "file").write_text(text[:end])
            with pytest.raises(InputError, match="is not a"):
                read(tmp_path / "file")
