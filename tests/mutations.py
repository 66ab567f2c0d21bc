"""Seeded damage to a file: to its bytes, to its words, or to the values of its JSON."""

import json
import re

WORDS = [
    *["0", "1", "-1", "2", "7", "64", "0.5", "1e400", "1e-400", "nan", "inf", "true", "null"],
    *[str(2**31 - 1), str(2**32), str(2**63), str(2**64), str(10**12), "9" * 5000],
    *["", " ", "\n", "\t", "\0", "x", "X", "Y0", "²", "٣", "−", "\ufeff", "[]", "{}", '""'],
    *"()[]{}^*+-/,;:.=#%\"'\\|",
]
VALUES = [
    *[None, True, 0, 1, -1, 2, 7, 2**31 - 1, 2**63, 10**30, 10**400, 0.5, 1e308, -1e308, 5e-324],
    *[float("nan"), float("inf"), "", "x", "Y0", "\0", "\ud800", "x+" * 3000, "."],
    *[[], [[]], [0], [[0, 0]], [None], ["x"], [["1"], 2], [{}], {}, {"x": 0}],
]


def mutated(data, rng):
    if data.startswith(b'{"') and rng.random() < 0.8:
        document = json.loads(data)
        for _ in range(rng.choice([1, 1, 2])):
            _change_a_value(document, rng)
        return json.dumps(document).encode()
    for _ in range(rng.choice([1, 1, 2, 4])):
        data = rng.choice([_change_bytes, _change_a_word, _change_a_word])(data, rng)
    return data


def _change_bytes(data, rng):
    start = rng.randint(0, len(data))
    end = start + rng.choice([1, 1, 3, 20])
    middle = rng.choice([b"", rng.randbytes(1), data[start:end] * 2, None])
    return data[:start] if middle is None else data[:start] + middle + data[end:]


def _change_a_word(data, rng):
    words = re.findall(rb"\d+|[A-Za-z_]+|.", data, re.S) or [b""]
    new = rng.choice(WORDS).encode() if rng.random() < 0.7 else rng.choice(words)
    place = rng.randrange(len(words))
    words[place : place + rng.choice([0, 1, 1])] = [new]
    return b"".join(words)


def _change_a_value(node, rng):
    if not node:
        return
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    value, choice = node[key], rng.random()
    if isinstance(value, list | dict) and value and rng.random() < 0.85:
        _change_a_value(value, rng)
    elif choice < 0.15:
        del node[key]
    elif choice < 0.25 and isinstance(node, list):
        node.insert(key, json.loads(json.dumps(rng.choice(node))))
    elif choice < 0.5 and isinstance(value, str):
        node[key] = _change_a_word(value.encode(errors="replace"), rng).decode(errors="replace")
    elif choice < 0.5 and isinstance(value, int | float):
        node[key] = value + rng.choice([-1, 1])
    else:
        node[key] = json.loads(json.dumps(rng.choice(VALUES)))
