import codecs
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qmitten import InputError
from qmitten._base.files import decode_text, format_json, read_text, replacing, write_text

WORDS = st.sampled_from(["", "a", '"', "é\n"])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, end):
    assert decode_text(f"café{end}1\xa00{end}".encode(encoding)) == "café\n1 0\n"


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
def test_a_stray_byte_does_not_spoil_the_rest(mark):
    assert decode_text(mark + "x² caf".encode() + b"\xe9") == "x² café"


def test_a_markdown_fence_goes_and_line_numbers_stay():
    assert decode_text(b"```toml\r\na = 1\r\n```\r\n") == "\na = 1\n"


def test_unreadable_files_are_named(tmp_path):
    (tmp_path / "binary").write_bytes(bytes(range(256))[::-1])
    for name, message in ("binary", "not a text file"), ("absent", "Cannot read"), ("", "Cannot"):
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "new" / "file"
    write_text(path, "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_writing_follows_a_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "target")
    write_text(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "target").read_text() == "text"


def test_unwritable_paths_are_named(tmp_path):
    (tmp_path / "file").touch()
    for path in tmp_path, tmp_path / "file" / "inner":
        with pytest.raises(InputError, match="Cannot"):
            write_text(path, "text")


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | WORDS,
        lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner),
        max_leaves=10,
    )
)
def test_formatted_json_reads_back(value):
    assert json.loads(format_json(value)) == value


@pytest.mark.parametrize("name", ["a\0", "\ud800"], ids=["null", "surrogate"])
def test_a_name_that_no_file_can_have(name):
    with pytest.raises(InputError, match="cannot be the name"):
        read_text(name)
