"""The gadgets of a design run."""

from collections.abc import Callable
from pathlib import Path

from qmitten.codes import CssCode
from qmitten.surgery import Gadget, basic_gadgets, load_gadget, save_gadget
from qmitten.surgery._build import basic_products
from qmitten.surgery._gadget_files import FILE_NAME, check_is_for
from qmitten.surgery._skeleton import MAX_VERTICES


def gadgets_for_design(
    code: CssCode,
    folder: Path,
    seed: int,
    threads: int,
    time_limit: float,
    progress: Callable[[str], None] | None,
) -> dict[str, Gadget]:
    """Those of the basic instruction set. The folder's own are kept, and the others are saved."""
    if 2 * max(code.logical_weight.values()) > MAX_VERTICES:
        return {}
    paths = {name: folder / "gadgets" / name.lower() for name in basic_products(code)}
    gadgets = {name: load_gadget(p) for name, p in paths.items() if (p / FILE_NAME).exists()}
    for gadget in gadgets.values():
        check_is_for(gadget, code)
    if len(gadgets) < len(paths):
        limits = {"seed": seed, "threads": threads}
        for name, new in basic_gadgets(
            code, time_limit=time_limit, progress=progress, **limits
        ).items():
            if gadgets.setdefault(name, new) is new:
                save_gadget(new, paths[name])
    return {name: gadgets[name] for name in paths}
