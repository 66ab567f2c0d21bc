import json
from functools import partial

import pytest
import stim
from distance.small_codes import steane, surface

from qmitten import InputError, design, load_code, memory_circuit, simulate
from qmitten.circuits import blockwise_schedule, catalog_schedule, load_schedule
from qmitten.distance import catalog_distance
from qmitten.pipeline import read_stats

run = partial(design, p=[0.004, 0.002], shots=100, max_errors=None, stages="fast")


def test_the_folder_holds_every_step(tmp_path):
    done = run(steane(), out=tmp_path)
    fields = json.loads((tmp_path / "design.json").read_text())
    assert fields == json.loads(json.dumps(done.to_dict()))
    assert (fields["format_version"], fields["n"], fields["distance"]["lower"]) == (1, 7, 3)
    assert [(r["p"], r["rounds"], r["shots"]) for r in fields["results"]] == [
        (0.002, 3, 100),
        (0.004, 3, 100),
    ]
    assert (load_code(tmp_path).hx != steane().hx).nnz == 0
    circuit = stim.Circuit.from_file(tmp_path / "circuits" / "memory-x-p0.002.stim")
    assert load_schedule(tmp_path) == done.schedule
    assert circuit == memory_circuit(steane(), basis="X", rounds=3, p=0.002, schedule=done.schedule)
    assert sum(row.shots for row in read_stats(tmp_path / "stats.csv")) == 200


def test_a_second_run_takes_only_the_missing_shots(tmp_path):
    run(steane(), out=tmp_path)
    earlier = (tmp_path / "stats.csv").read_text()
    assert [result.shots for result in run(tmp_path, out=tmp_path, shots=150).results] == [150] * 2
    assert (tmp_path / "stats.csv").read_text().startswith(earlier)
    assert sum(row.shots for row in read_stats(tmp_path / "stats.csv")) == 300


def test_a_catalog_code_has_its_recorded_distance_even_with_no_time(tmp_path):
    done = run("gross", out=tmp_path, time_limit=0)
    assert done.distance == catalog_distance(done.code)
    assert done.circuit_distance == catalog_schedule(done.code).distance
    assert [(result.rounds, result.complete) for result in done.results] == [(12, False)] * 2


def test_a_folder_with_shots_and_no_schedule_file_goes_on_with_the_standard_schedule(tmp_path):
    code = load_code("gross")
    options = {"p": 0.001, "rounds": 1, "stages": "fast"}
    simulate(
        code, shots=60, schedule=blockwise_schedule(code), out=tmp_path / "stats.csv", **options
    )
    assert run(code, out=tmp_path, **options).schedule == blockwise_schedule(code)
    assert sum(row.shots for row in read_stats(tmp_path / "stats.csv")) == 100


def test_the_design_of_another_code_is_not_replaced(tmp_path):
    run(steane(), out=tmp_path, shots=0)
    with pytest.raises(InputError, match="another code, steane"):
        run(surface(2, 2), out=tmp_path)
    assert load_code(tmp_path).n == 7


@pytest.mark.parametrize(
    ("text", "message"), [('{"logo": 1}', "not qmitten's"), ('{"format_version": 99}', "Upgrade")]
)
def test_a_foreign_design_file_is_not_replaced(tmp_path, text, message):
    (tmp_path / "design.json").write_text(text)
    with pytest.raises(InputError, match=message):
        run(steane(), out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


@pytest.mark.parametrize("bad", [{"p": []}, {"p": 0.7}, {"shots": -1}, {"rounds": 0}, {"seed": -1}])
def test_bad_options_write_nothing(tmp_path, bad):
    with pytest.raises(InputError):
        run(steane(), out=tmp_path / "design", **bad)
    assert not list(tmp_path.iterdir())
