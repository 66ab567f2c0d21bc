"""Groups from their names."""

import math
import re

from qmitten._base.errors import InputError
from qmitten.algebra._group import Group, check_order
from qmitten.algebra._group_constructors import (
    alternating_group,
    cyclic_group,
    dihedral_group,
    direct_product,
    symmetric_group,
)
from qmitten.algebra._small_groups import small_group

_FAMILIES = {
    "c": cyclic_group,
    "z": cyclic_group,
    "d": dihedral_group,
    "s": symmetric_group,
    "a": alternating_group,
}
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉×*", "0123456789xx", "_{}")


def parse_group(text: str) -> Group:
    """A group from a name such as `SmallGroup(30,1)`, `C28`, `D10` or `C13 x A4`.

    The factors of a direct product are `Cn` (or `Zn`), `Dn` (of order n), `Sn`, `An` and
    `SmallGroup(n,i)`. Case and spaces do not matter.

    >>> parse_group("C5 × S_3").order
    30
    """
    factors = []
    for word in "".join(text.split()).lower().translate(_PLAIN).split("x"):
        if family := re.fullmatch(r"([czdsa])(\d{1,30})", word):
            factors.append(_FAMILIES[family[1]](int(family[2])))
        elif library := re.fullmatch(r"(?:smallgroup)?\((\d{1,30}),(\d{1,30})\)", word):
            factors.append(small_group(int(library[1]), int(library[2])))
        else:
            raise InputError(
                f"Cannot read the group {text!r}. Write SmallGroup(30,1), C28, D10, S4 or A5, "
                "or a product of those, such as C5 x S3."
            )
        check_order(math.prod(factor.order for factor in factors))
    return direct_product(*factors)
