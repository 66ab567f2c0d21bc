import pytest

from qmitten import InputError
from qmitten._base.documents import read_document


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", 'name = "x"'),
        ("a.JSON", '{"name": "x"}'),
        ("a.txt", ' {"name": "x"}'),
        ("a.toml", "name = “x”"),
        ("a.toml", '```toml\nname = "x"\n```'),
    ],
)
def test_documents_are_read(tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    assert read_document(tmp_path / name) == {"name": "x"}


def test_curled_quotes_within_text_stay(tmp_path):
    (tmp_path / "a.toml").write_text('name = "“x”"', "utf-8")
    assert read_document(tmp_path / "a.toml") == {"name": "“x”"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", " \n", "is empty"),
        ("a.toml", "a = 1\nb = \n", "not valid TOML.*line 2"),
        ("a.json", '{"a": 1,}', "not valid JSON.*line 1"),
        ("a.json", '{"a": {"X": 1, "X": 2}}', "'X' is given twice"),
        ("a.toml", "hardware = chip", "Text needs quotes"),
        ("a.toml", "My targets\na = 1", "# before a title"),
        ("a.toml", "p = 0,001", "a number as 1200.5"),
        ("a.json", "[1]", "JSON object"),
        pytest.param("a.json", "[" * 10**5, "not valid JSON", id="deep"),
    ],
)
def test_bad_documents_are_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_document(tmp_path / name)
