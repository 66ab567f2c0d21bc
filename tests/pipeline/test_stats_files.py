import csv
import io
from collections import Counter

import pytest
import sinter

from qmitten import InputError
from qmitten.pipeline import Tally, read_stats
from qmitten.pipeline._stats_log import StatsLog


def row(strong_id="a", shots=12_000, errors=34, **metadata):
    return sinter.TaskStats(
        strong_id=strong_id,
        decoder="décodeur",
        json_metadata={"p": 0.001, "note": 'a, "b"; c'} | metadata,
        shots=shots,
        errors=errors,
        discards=5,
        seconds=1.5,
        custom_counts=Counter(detected=7),
    )


def text_of(*rows):
    return "\n".join([sinter.CSV_HEADER, *(r.to_csv_line() for r in rows), ""])


def resaved(text, change=lambda cells: cells, **dialect):
    stream = io.StringIO()
    lines = csv.reader(io.StringIO(text), skipinitialspace=True)
    csv.writer(stream, **dialect).writerows(map(change, lines))
    return stream.getvalue()


ROWS = row("a"), row("b", p=0.002), row("a", errors=1)
TEXT = text_of(*ROWS)
FORMS = {
    "plain": TEXT.encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "legacy code page": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "no last line end": TEXT.rstrip().encode(),
    "title and empty rows": ("My run\n\n" + TEXT.replace("\n", "\n,,,\n\n")).encode(),
    "tabs": resaved(TEXT, delimiter="\t").encode(),
    "all quoted": resaved(TEXT, quoting=csv.QUOTE_ALL).encode(),
    "columns reversed": resaved(TEXT, lambda cells: cells[::-1]).encode(),
    "german": resaved(TEXT, delimiter=";")
    .replace("12000", "12.000")
    .replace("1.50", "1,50")
    .encode(),
    "exponents": TEXT.replace("12000", "1.2E+04").encode(),
    "two files joined": (text_of(ROWS[0]) + text_of(*ROWS[1:])).encode(),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "stats.csv"


@pytest.mark.parametrize("form", FORMS)
def test_any_usual_form_reads_as_sinter_reads_the_plain_one(path, form):
    path.write_bytes(FORMS[form])
    assert read_stats(path) == sinter.read_stats_from_csv_files(io.StringIO(TEXT))


def test_a_torn_last_line_is_passed_over(path):
    whole, last = text_of(row("a")), row("b", qmitten={}).to_csv_line()
    for cut in range(len(last)):
        path.write_text(whole + last[:cut], "utf-8")
        assert read_stats(path) == [row("a")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lacks the header"),
        ("shots,errors\n1,0\n", "lacks the header"),
        (TEXT.replace("12000", "many"), "line 2"),
        (TEXT.replace("12000", "20"), "more errors"),
        (TEXT.replace("12000", "-1"), "not a count"),
        (TEXT.replace("12000", "inf"), "line 2"),
        (TEXT.replace("0.002", "oops"), "line 3"),
        (TEXT.replace("decoder", "other"), "no 'decoder' column"),
        (text_of(row(), row(p=0.5)), "unlike rows"),
    ],
)
def test_malformed_files(path, text, message):
    path.write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_stats(path)


@pytest.mark.parametrize(("metadata", "shots"), [({}, 300), ({"qmitten": {}}, 200)])
def test_no_shot_is_counted_twice(tmp_path, metadata, shots):
    short, long = tmp_path / "short.csv", tmp_path / "long.csv"
    short.write_text(text_of(row(shots=100, **metadata)), "utf-8")
    long.write_text(text_of(*[row(shots=100, **metadata)] * 2), "utf-8")
    for paths in (short, long), (long, short, long):
        assert [stats.shots for stats in read_stats(*paths)] == [shots]


@pytest.mark.parametrize("form", ["plain", "byte-order mark", "crlf", "no last line end"])
def test_a_log_keeps_the_rows_of_other_runs(path, form):
    path.write_bytes(FORMS[form])
    with StatsLog(path) as log:
        log.append("c", "telescope", {}, Tally(10, 1))
    assert [stats.shots for stats in read_stats(path)] == [24_000, 12_000, 10]


@pytest.mark.parametrize("data", [b"my notes", FORMS["utf-16"], FORMS["columns reversed"]])
def test_a_log_leaves_alone_a_file_that_it_cannot_extend(path, data):
    path.write_bytes(data)
    with pytest.raises(InputError, match="left as it is"):
        StatsLog(path)
    assert path.read_bytes() == data


def test_two_runs_cannot_share_a_log(path):
    with StatsLog(path), pytest.raises(InputError, match="Another run"):
        StatsLog(path)


def test_a_real_file_of_sinters(outside_data):
    path = outside_data / "formats" / "gross-relay-sweep.csv"
    assert read_stats(path) == sinter.read_stats_from_csv_files(path)
