import itertools
from xml.etree import ElementTree

import pytest
import sinter
from matplotlib.figure import Figure
from scipy import stats

from qmitten import InputError
from qmitten.pipeline import Rate
from qmitten.report import plot_error_rates
from qmitten.report._series import curves_of

_ids = itertools.count()


def row(errors=10, shots=1000, decoder="bp", discards=0, **metadata):
    counts = {"shots": shots, "errors": errors, "discards": discards}
    return sinter.TaskStats(
        strong_id=str(next(_ids)), decoder=decoder, json_metadata=metadata or None, **counts
    )


def ours(errors=10, **metadata):
    return row(errors, **{"code": "mine", "p": 0.1, "qmitten": {}} | metadata)


def curves(*rows, x=None, per_shot=False, by_basis=False):
    return curves_of(rows, x, per_shot=per_shot, by_basis=by_basis).points


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each figure that is saved."""
    saved, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        saved.extend(figure.axes)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", keep)
    return saved


def marked(axes, marker):
    return [xy for line in axes.lines if line.get_marker() == marker for xy in line.get_xydata()]


def test_bases_and_seeds_are_pooled_unless_asked():
    rows = [
        ours(n, basis=b, model=b, seed=s) for n, b, s in [(1, "X", 0), (2, "Z", 0), (4, "Z", 1)]
    ]
    assert curves(*rows) == {"mine": [(0.1, Rate.from_counts(7, 3000).per_round(1))]}
    apart = curves(*rows, by_basis=True)
    assert {label: points[0][1].estimate for label, points in apart.items()} == pytest.approx(
        {"mine, basis=X": 0.001, "mine, basis=Z": 0.003}
    )


@pytest.mark.parametrize(
    "rows",
    [
        [ours(), ours(rounds=3)],
        [ours(), ours(decoder="other")],
        [ours(), ours(qmitten={"revision": 2})],
        [ours(model="a"), ours(model="b", seed=1)],
        [row(p=0.1), row(p=0.1)],
        [row(), row()],
    ],
)
def test_unlike_experiments_are_never_pooled(rows):
    assert len(curves(*rows)) == 2


def test_curves_are_labelled_by_what_differs_and_sorted():
    found = curves(*(row(d=d, r=d, noise="si", p=p) for d in (11, 3) for p in (0.2, 0.1)))
    assert [(label, [p for p, _ in points]) for label, points in found.items()] == [
        ("d=3", [0.1, 0.2]),
        ("d=11", [0.1, 0.2]),
    ]


@pytest.mark.parametrize("rounds", [{"r": 4}, {"rounds": 4}, {"rounds": 4.0}])
def test_rates_are_per_round_and_of_the_kept_shots(rounds):
    sample = row(100, discards=500, p=0.1, **rounds)
    assert curves(sample)["bp"][0][1].estimate == pytest.approx(1 - 0.8**0.25)
    assert curves(sample, per_shot=True)["bp"][0][1].estimate == pytest.approx(0.2)


def test_points_intervals_and_bounds_are_drawn_where_they_belong(tmp_path, drawn):
    plot_error_rates([row(0, p=0.001), row(10, p=0.002)], tmp_path / "plot.png")
    [axes] = drawn
    interval = stats.binomtest(10, 1000).proportion_ci()
    assert [tuple(xy) for xy in marked(axes, "o")] == [pytest.approx((0.002, 0.01))]
    assert [y for _, y in marked(axes, "_")] == pytest.approx(interval)
    [(place, bound)] = marked(axes, "v")
    assert (place, bound) == pytest.approx((0.001, 1 - 0.025 ** (1 / 1000)))
    assert axes.get_ylim()[0] < bound < interval.high < axes.get_ylim()[1]
    assert "upper bound" in axes.get_legend().get_texts()[-1].get_text()
    assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


@pytest.mark.parametrize(
    "rows",
    [
        [row(0, p=0)],
        [row(1000, p=0.5, r=3), row(0, 10**15, p=1e-9, r=3)],
        [row(p=-1), row(p=1)],
        [row(0), row(p=0.1), row(p=float("nan")), row(p=10**400)],
    ],
)
@pytest.mark.filterwarnings("error")
def test_awkward_points_are_all_in_view(tmp_path, drawn, rows):
    plot_error_rates(rows, tmp_path / "plot.svg")
    points = [xy for marker in "ov<" for xy in marked(drawn[0], marker)]
    assert len(points) == len(rows)
    assert all(drawn[0].viewLim.contains(*xy) for xy in points)


@pytest.mark.parametrize("metadata", [{"p": 0.1}, {}])
def test_users_text_stays_text(tmp_path, metadata):
    names = ["<script>alert(1)</script>&amp;", r"$\broken{$", "_under", "汉字 --> é"]
    rows = [row(code=name, **metadata) for name in [*names, "a\x1bb\0c"]]
    plot_error_rates(rows, tmp_path / "plot.svg", title="$5 or $6")
    tree = ElementTree.parse(tmp_path / "plot.svg")
    assert {*names, "a b c", "$5 or $6"} <= {node.text for node in tree.findall(".//{*}text")}
    assert not tree.findall(".//{*}script")


@pytest.mark.parametrize(
    ("suffix", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format_is_repeatable(tmp_path, suffix, start):
    paths = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    for path in paths:
        plot_error_rates([row(p=0.1)], path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert paths[0].read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("rows", "name", "options", "message"),
    [
        ([row()], "plot.jpg", {}, "End it in"),
        ([row(0, 0)], "plot.png", {}, "no shots"),
        ([row(p=0.1, d=3, b="X")], "plot.png", {"x": "b"}, "Choose from d, p"),
        ([row(d=d) for d in range(201)], "plot.png", {}, "limit"),
    ],
)
def test_bad_input(tmp_path, rows, name, options, message):
    with pytest.raises(InputError, match=message):
        plot_error_rates(rows, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
