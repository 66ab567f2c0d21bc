"""Speed against failure rate for the presets, relay-bp, BP+OSD and Tesseract, with a plot."""

import argparse
import time
from dataclasses import dataclass
from functools import partial

import stim
from decoders import CountFailures, bp_osd, relay, telescope, tesseract
from inputs import gross_at, published, sample
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qmitten.decoding import PRESETS
from qmitten.pipeline import Rate

# Noisy enough that the slow peers fail a few times within their time.
CIRCUITS = {
    "[[72,12,6]], SI1000, p = 0.002": partial(published, "bb72-si1000-z-p0.002"),
    "Gross code, p = 0.005": partial(gross_at, 0.005),
}
DECODERS = {f"qmitten {preset}": partial(telescope, preset=preset) for preset in PRESETS} | {
    "relay-bp, 1 solution": relay,
    "relay-bp, 5 solutions": partial(relay, solutions=5),
    "BP+OSD-CS10": bp_osd,
}
ENOUGH_FAILURES = 300
# Tesseract is too slow to measure a rate here. It is timed, and given the rate that its authors
# publish for the first circuit (Beni, Higgott and Shutty 2025).
TESSERACT_FAILURES, TESSERACT_SHOTS = 1663, 263_798


@dataclass
class Point:
    shots: int = 0
    failures: int = 0
    seconds: float = 0.0


def measure(count: CountFailures, circuit: stim.Circuit, seconds: float) -> Point:
    """Every decoder gets the same stream of shots, and goes as far as it can in the time."""
    point = Point()
    for detectors, truth in sample(circuit, 10**9):
        while len(detectors):
            if point.seconds >= seconds or point.failures >= ENOUGH_FAILURES:
                return point
            fitting = int((seconds - point.seconds) * point.shots / max(point.seconds, 1e-9))
            size = max(1, min(len(detectors), 3 * point.shots, fitting))
            start = time.process_time()
            point.failures += count(detectors[:size], truth[:size])
            point.seconds += time.process_time() - start
            point.shots += size
            detectors, truth = detectors[size:], truth[size:]
    return point


def show(axes: Axes, name: str, point: Point) -> None:
    rate, seconds = Rate.from_counts(point.failures, point.shots), point.seconds / point.shots
    counts = f"{point.failures} of {point.shots}"
    print(f"{axes.get_title()} | {name} | {seconds * 1e3:.3g} ms | {counts} | {rate}", flush=True)
    style = {"label": name, "marker": "o" if name.startswith("qmitten") else "s", "ls": ""}
    if rate.estimate:
        spread = [[rate.estimate - rate.low], [rate.high - rate.estimate]]
        axes.errorbar(seconds, rate.estimate, spread, **style)
    else:
        axes.errorbar(seconds, rate.high, rate.high / 2, uplims=True, mfc="white", **style)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="for each point, at most")
    parser.add_argument("--out", default="decoder-peers.svg")
    options = parser.parse_args()
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    panels = figure.subplots(1, 2)
    for axes, (title, load) in zip(panels, CIRCUITS.items(), strict=True):
        axes.set(title=title, xscale="log", yscale="log")
        axes.set(xlabel="seconds a shot, one thread", ylabel="failures a shot (95% interval)")
        axes.grid(alpha=0.3)
        circuit = load()
        for name, build in DECODERS.items():
            show(axes, name, measure(build(circuit), circuit, options.seconds))
        if axes is panels[0]:
            timing = measure(tesseract(circuit), circuit, 2 * options.seconds)
            print(f"Tesseract was timed on {timing.shots} shots.")
            seconds = timing.seconds / timing.shots * TESSERACT_SHOTS
            point = Point(TESSERACT_SHOTS, TESSERACT_FAILURES, seconds)
            show(axes, "Tesseract, beam 20 (rate as published)", point)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(options.out, metadata={"Date": None} if options.out.endswith("svg") else None)


if __name__ == "__main__":
    main()
