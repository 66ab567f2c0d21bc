from released.surface import PINNED, surface


def test_the_public_names_and_flags_are_those_pinned():
    lines = (line.partition(":") for line in PINNED.read_text().splitlines())
    pinned = {(name, part) for name, _, parts in lines for part in ["", *parts.split()]}
    present = {(name, part) for name, parts in surface().items() for part in ["", *parts]}
    assert not pinned - present, "Programs rely on these. They must keep working."
    assert not present - pinned, "These become promises. Pin them with tests/released/surface.py"
