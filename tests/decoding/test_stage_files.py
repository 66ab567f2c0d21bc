"""Telescopes in TOML and JSON files."""

import json

import pytest
from decoding.models import decoder_for, memory

from qmitten import InputError
from qmitten.decoding import PRESETS, BeliefPropagation, IntegerProgram, Relay, read_stages
from qmitten.decoding._stage_files import describe_stages

TOML = """\
[[stages]]
type = "bp"
iterations = 4

[[stages]]
Type = "Relay"
memory_range = [-0.2, 0.6]
settle = true

[[stages]]
type = "integer_program"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_toml_file(tmp_path, encoding):
    path = tmp_path / "stages.toml"
    path.write_text(TOML, encoding, newline="\r\n")
    assert read_stages(path) == (
        BeliefPropagation(iterations=4),
        Relay(memory_range=(-0.2, 0.6), settle=True),
        IntegerProgram(),
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_a_description_reads_back(tmp_path, preset):
    stages, path = decoder_for(memory(), preset).stages, tmp_path / "stages.json"
    path.write_text(json.dumps({"format_version": 1, "stages": describe_stages(stages)}))
    assert read_stages(path) == stages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stages = []", r"\[\[stages\]\]"),
        ('stages = "fast"', r"\[\[stages\]\]"),
        ('[stages]\ntype = "bp"', r"\[\[stages\]\]"),
        ("[[stages]]\niterations = 3", "stage 0: The type is missing"),
        ('[[stages]]\ntype = "osd"', "'osd' is unknown.*relay"),
        (TOML + "gaps = 1", "stage 2: Unknown setting 'gaps'"),
        (TOML + 'gap = "wide"', "stage 2: gap must be a number"),
        (TOML + "gap = 1\nGAP = 0", "stage 2: .*twice"),
        ("iterations = 3\n" + TOML, "Unknown field 'iterations'"),
        ("format_version = 2\n" + TOML, "Upgrade"),
        ('format_version = "2"\n' + TOML, "whole number"),
        ("[[stages", "not valid TOML"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_is_named_with_its_file(tmp_path, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=rf"mine\.toml.*{message}"):
        read_stages(path)


def test_names_and_numbers_as_people_type_them(tmp_path):
    (tmp_path / "plain.toml").write_text(
        '[[stages]]\ntype = "integer_program"\nmodel = "one_basis"\nfirst_columns = 50\ngap = 0.5'
    )
    (tmp_path / "typed.toml").write_text(
        '[[Stages]]\nType = "Integer program"\nmodel = " One-Basis"\n'
        'first-columns = 5e1\ngap = ".5"'
    )
    assert read_stages(tmp_path / "typed.toml") == read_stages(tmp_path / "plain.toml")
