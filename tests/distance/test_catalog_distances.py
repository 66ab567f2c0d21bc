import pytest
from distance.small_codes import is_logical, steane

from qmitten.codes import CssCode, catalog_names, load_code
from qmitten.distance import catalog_distance, code_distance

# The upper bounds of Bhardwaj, Ma et al. and, for the gross code, of Bravyi et al. The first of
# these give 9 for structured-300, but an exhaustive search finds nothing under 10.
PUBLISHED = {
    "mitten-150": 10,
    "mitten-200": 12,
    "mitten-300": 14,
    "mitten-500": 16,
    "mitten-540": 18,
    "mitten-630": 20,
    "mitten-780": 22,
    "mitten-975": 24,
    "structured-300": 10,
    "structured-330": 12,
    "structured-600-14": 14,
    "structured-600-16": 16,
    "structured-840": 18,
    "abelian-560": 14,
    "gross": 12,
}
FOUND = {"mitten-150-light": 10, "mitten-200-light": 12, "mitten-360": 16, "structured-240": 12}


@pytest.mark.parametrize("name", catalog_names())
def test_the_recorded_witnesses_are_logicals_as_light_as_published(name):
    code = load_code(name)
    recorded = catalog_distance(code)
    assert recorded.upper <= (PUBLISHED | FOUND)[name]
    for kind, side in ("X", recorded.x), ("Z", recorded.z):
        assert 1 <= side.lower <= side.upper
        assert is_logical(code, kind, side.witness.qubits)


@pytest.mark.parametrize("name", FOUND)
def test_the_codes_that_the_search_found_are_proved_again(name):
    assert code_distance(load_code(name), exact=True).lower == FOUND[name]


def test_a_record_belongs_to_the_checks_and_not_to_the_name():
    gross = load_code("gross")
    assert catalog_distance(CssCode(gross.hx, gross.hz, name="mine")).upper == 12
    assert catalog_distance(CssCode(steane().hx, steane().hz, name="gross")) is None
