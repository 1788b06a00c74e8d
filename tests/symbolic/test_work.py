"""What is remembered changes neither an answer nor the work that it is charged."""

import gc
import weakref

import pytest
import sympy

from symbolic._algebra import work
from symbolic._algebra.polynomials import Ratio
from symbolic._algebra.quotients import Atoms, Reader, substituted
from symbolic._algebra.work import Memory
from symbolic._errors import OutOfReachError

a, b, c, d = sympy.symbols("a b c d")
SHARED = (a + b + c + d) ** 3 + a * b
EXPRS = [
    SHARED / (a + b) + (c + d) ** 2 / SHARED,
    SHARED * (a - d) ** 2 / (b + c) - 1 / (SHARED * (a + b)),
    (a * b - c) * SHARED * (a**2 - d**2),
]


def outcomes(exprs, budget):
    """Each one factored, and the work that is left after it."""
    atoms = Atoms([a, b, c, d], work=budget)
    for expr in exprs:
        try:
            found = atoms.product(atoms.read(expr))
        except OutOfReachError:
            found = None
        yield found, atoms.ring.work_left


@pytest.mark.parametrize("budget", [1_000, 4_000, 15_000, 60_000, 150_000, 250_000, 10**7])
@pytest.mark.parametrize("most_bytes", [3_000, 10**8])
def test_earlier_questions_leave_no_trace(monkeypatch, budget, most_bytes):
    monkeypatch.setattr(Memory, "current", Memory())
    cold = list(outcomes(EXPRS, budget))
    monkeypatch.setattr(Memory, "current", Memory())
    monkeypatch.setattr(work, "MOST_BYTES", most_bytes)
    list(outcomes(EXPRS[::-1], 10**7))
    assert list(outcomes(EXPRS, budget)) == cold


def test_a_result_is_worked_out_once_and_charged_each_time(monkeypatch):
    monkeypatch.setattr(Memory, "current", Memory())
    calls = []

    def dear(budget):
        calls.append(budget.spend(7))
        return "found"

    first, second, poor = work.Budget(20), work.Budget(20), work.Budget(6)
    assert [own.recall("key", dear, own) for own in (first, first, second)] == ["found"] * 3
    assert (len(calls), first.work_left, second.work_left) == (1, 6, 13)
    with pytest.raises(OutOfReachError):
        poor.recall("key", dear, poor)


def test_a_constant_that_cancels_is_charged_as_none(monkeypatch):
    def charged(scale):
        atoms = Atoms([a, b, c])
        ring, y = atoms.ring, atoms.ring.variables[1]
        value = substituted(ring, atoms.read(a), 0, Ratio(scale * (y + 1), scale * (y + 2)))
        Reader(ring, None, {a: value, c: atoms.read(c)})(a + c)
        return ring.work_left

    monkeypatch.setattr(Memory, "current", Memory())
    cold = charged(1)
    monkeypatch.setattr(Memory, "current", Memory())
    charged(2)
    assert charged(1) == cold


def test_a_memory_that_is_replaced_is_freed_at_once(monkeypatch):
    monkeypatch.setattr(Memory, "current", Memory())
    gc.disable()
    try:
        list(outcomes(EXPRS, 10**7))
        old, Memory.current = weakref.ref(Memory.current), Memory()
        assert old() is None
    finally:
        gc.enable()
