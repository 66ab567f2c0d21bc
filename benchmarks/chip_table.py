"""Chip layouts beside those of Bhardwaj, Ma et al., as rows of a Markdown table."""

import argparse
import resource
import time

from qmitten import layout_chip, load_code

PAPER = {
    "gross": None,
    "mitten-150": 2.02,
    "mitten-200": 2.09,
    "mitten-300": 2.37,
    "mitten-500": 2.81,
    "mitten-540": 2.72,
    "mitten-630": 3.37,
    "mitten-780": 3.42,
    "mitten-975": 3.95,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PAPER))
    for name in parser.parse_args().names:
        cells = []
        for grid, margin in (200, 0), (500, 1):
            start = time.process_time()
            layout = layout_chip(load_code(name), grid=grid, margin=margin)
            measures = "{tiers}, {length:.1f}, {bumps:.1f}, {tsvs:.1f}".format(**layout.to_dict())
            seconds = f"{time.process_time() - start:.0f}"
            cells += f"**{layout.complexity:.2f}**", measures, seconds
        print(f"| `{name}` | {PAPER[name] or ''} | {' | '.join(cells)} |", flush=True)
    print(f"At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB.")
