"""Plants one typo in a paper's TOML data. It knows nothing of how epierrata looks for them."""

import ast
import copy
import random
from collections.abc import Iterator
from dataclasses import dataclass

from formulas import names, parse, write

PLACES = {"equation": 40, "claim": 40, "definition": 15, "value": 5}
SLIPS = {"sign": 20, "name": 22, "factor": 18, "term": 18, "digit": 12, "exchange": 4, "every": 3, "reciprocal": 3}
"""The last three change several places at once, and are not among the edits that the search enumerates."""


@dataclass(frozen=True)
class Typo:
    place: str
    slip: str
    keys: tuple
    target: str
    old: str
    new: str


def _strings(item: object, keys: tuple) -> Iterator[tuple[tuple, str]]:
    if isinstance(item, str) and item != "?":
        yield keys, item
    elif isinstance(item, dict | list):
        for key, part in item.items() if isinstance(item, dict) else enumerate(item):
            yield from _strings(part, (*keys, key))


def _formulas(data: dict, place: str) -> list[tuple[tuple, str]]:
    if place == "claim":
        own = ((i, key, claim.get(key)) for i, claim in enumerate(data["claims"]) for key in ("printed", "let"))
        return [found for i, key, item in own for found in _strings(item, ("claims", i, key))]
    section, table = {
        "equation": ("models", "equations"),
        "definition": ("models", "definitions"),
        "value": ("scenarios", "values"),
    }[place]
    return [
        found
        for name, own in data.get(section, {}).items()
        for found in _strings(own.get(table), (section, name, table))
    ]


def _become(node: ast.expr, other: ast.expr) -> None:
    node.__class__, node.__dict__ = other.__class__, dict(other.__dict__)


def _slipped(text: str, slip: str, letters: list[str], rng: random.Random) -> str | None:
    tree = parse(text)
    nodes = list(ast.walk(tree))
    symbols = [node for node in nodes if isinstance(node, ast.Name) and node.id.startswith("n_")]

    def joined_by(*kinds: type) -> list[ast.BinOp]:
        return [node for node in nodes if isinstance(node, ast.BinOp) and isinstance(node.op, kinds)]

    choices = {
        "sign": joined_by(ast.Add, ast.Sub) + [node for node in nodes if isinstance(node, ast.UnaryOp)],
        "factor": joined_by(ast.Mult, ast.Div),
        "term": joined_by(ast.Add, ast.Sub),
        "digit": [node for node in nodes if isinstance(node, ast.Constant)],
        "reciprocal": joined_by(ast.Div),
    }.get(slip, symbols)
    if not choices:
        return None
    node = rng.choice(choices)
    if isinstance(node, ast.UnaryOp):
        _become(node, node.operand)
    elif slip == "sign":
        node.op = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
    elif slip in ("factor", "term"):
        keeps_right = isinstance(node.op, ast.Add | ast.Mult) and not isinstance(node.left, ast.BinOp | ast.UnaryOp)
        _become(node, node.right if keeps_right and rng.random() < 0.5 else node.left)
    elif slip == "digit":
        index = rng.choice([i for i, letter in enumerate(node.value.split("e")[0]) if letter.isdigit()])
        node.value = node.value[:index] + rng.choice("123456789") + node.value[index + 1 :]
    elif slip == "reciprocal":
        node.left, node.right = node.right, node.left
    elif slip == "exchange":
        other = rng.choice(symbols)
        node.id, other.id = other.id, node.id
    else:
        same = [own for own in symbols if own.id == node.id] if slip == "every" else [node]
        new = f"n_{rng.choice(letters)}"
        for own in same:
            own.id = new
    return write(tree)


def plant(data: dict, rng: random.Random) -> tuple[dict, Typo]:
    """A copy of the data with one formula changed. The change may happen to leave its value alone."""
    while True:
        place, slip = (rng.choices(list(table), list(table.values()))[0] for table in (PLACES, SLIPS))
        if not (formulas := _formulas(data, place)):
            continue
        for _ in range(20):
            keys, old = rng.choice(formulas)
            owner = data["claims"][keys[1]].get("model") if place == "claim" else keys[1]
            model = data["models"].get(owner) or next(iter(data["models"].values()))
            letters = sorted({name for rate in model.get("equations", {}).values() for name in names(rate)}) or names(
                old
            )
            slip = "digit" if place == "value" else slip
            new = _slipped(old, slip, letters, rng)
            if new and new != write(parse(old)):
                planted = table = copy.deepcopy(data)
                for key in keys[:-1]:
                    table = table[key]
                table[keys[-1]] = new
                target = f"claims.{data['claims'][keys[1]]['id']}" if place == "claim" else ".".join(keys)
                return planted, Typo(place, slip, keys, target, old, new)
