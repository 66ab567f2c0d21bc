import doctest
import re
from pathlib import Path

import pytest
from codes.common import assert_valid

from qmitten.codes import catalog_names, load_code

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("page", ["groups.md", "codes.md"])
def test_the_python_examples(page):
    result = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_code_files(tmp_path):
    found = []
    for text in re.findall(r"```toml\n(.*?)```", (DOCS / "codes.md").read_text("utf-8"), re.S):
        (tmp_path / "mine.toml").write_text(text, "utf-8")
        code = load_code(tmp_path / "mine.toml")
        assert_valid(code)
        found.append((code.n, code.k))
    assert found == [(150, 30), (168, 24), (72, 12), (18, 2), (7, 1), (4, 1)]


def test_the_table_of_the_catalog():
    page = (DOCS / "codes.md").read_text("utf-8")
    for code in map(load_code, catalog_names()):
        start = re.escape(f"| `{code.name}` | {code.n} | {code.k} |")
        end = re.escape("| {x}/{z} | `{}` |".format(code.group.name, **code.logical_weight))
        assert re.search(f"{start}[^|]*{end}", page), code.name
