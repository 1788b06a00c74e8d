"""A record is held against the standard library's frozen dataclass with the same fields."""

import pickle
from dataclasses import FrozenInstanceError, dataclass, field, replace
from functools import partial

import pytest

from symbolic._records import record


def declared(decorator):
    @decorator()
    class Base:
        first: int
        second: str = "b"
        notes: list = field(default_factory=list, compare=False, repr=False)
        unhashed: int = field(default=0, hash=False)

    @decorator(kw_only=True)
    class Extended(Base):
        named: int
        private: bool = field(default=False, init=False)

    @decorator()
    class Single:
        first: int

        def __post_init__(self):
            if self.first < 0:
                raise TypeError

    @decorator()
    class Empty:
        pass

    return Base, Extended, Single, Empty


PAIRS = list(zip(declared(record), declared(partial(dataclass, frozen=True)), strict=True))
ARGUMENTS = [(), (1,), (-1,), (1, "c"), (1, "c", [2]), (1, "c", [], 3), (1, "c", [], 3, 4)]
KEYWORDS = [{}, {"first": 1}, {"second": "c", "first": 2}, {"named": 5}, {"named": 5, "private": True}, {"other": 0}]


def instances(kind):
    made = {}
    for args in ARGUMENTS:
        for named in KEYWORDS:
            try:
                made[repr((args, named))] = kind(*args, **named)
            except TypeError:
                continue
    return made


@pytest.mark.parametrize("kinds", PAIRS)
def test_it_is_made_shown_hashed_and_compared_as_a_dataclass_is(kinds):
    ours, standard = (
        {
            call: (list(vars(own).items()), repr(own), hash(own), [own == other for other in made.values()])
            for call, own in made.items()
        }
        for made in map(instances, kinds)
    )
    assert ours == standard != {}


@record
class Point:
    x: int
    y: int = 0


def test_it_cannot_be_changed_but_can_be_copied():
    point = Point(1)
    with pytest.raises(FrozenInstanceError):
        point.x = 2
    with pytest.raises(FrozenInstanceError):
        del point.x
    assert pickle.loads(pickle.dumps(replace(point, y=2))) == Point(1, 2) != (1, 2)


def test_without_eq_each_is_only_itself():
    @record(eq=False)
    class Token:
        text: str

    assert len({Token("a"), Token("a")}) == 2
