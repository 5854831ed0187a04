"""A plain interpreter of rungs. Unlike those of the compiled scan, its timers add up elapsed time."""

from collections import defaultdict
from types import SimpleNamespace

from interlocking.ladder.tree import And, Const, Contact, Not, Or


def new_block():
    return SimpleNamespace(q=False, last=[False] * 4, elapsed_ms=0, count=0)


def step(block, kind, pins, preset, elapsed_ms):
    first, was = pins[0], block.last[0]
    rose = [now and not before for now, before in zip(pins, block.last, strict=False)]
    block.last = pins
    if kind == "ton":
        block.elapsed_ms = block.elapsed_ms + elapsed_ms if first and was else 0
        block.q = first and block.elapsed_ms >= preset
    elif kind == "tof":
        block.elapsed_ms = 0 if first or was else block.elapsed_ms + elapsed_ms
        block.q = first or (block.q and block.elapsed_ms < preset)
    elif kind == "tp":
        block.elapsed_ms = block.elapsed_ms + elapsed_ms if block.q else 0
        block.q = (block.q or rose[0]) and block.elapsed_ms < preset
    elif kind == "r_trig":
        block.q = rose[0]
    elif kind == "f_trig":
        block.q = was and not first
    elif kind == "sr":
        block.q = True if first else False if pins[1] else block.q
    elif kind == "rs":
        block.q = False if pins[1] else True if first else block.q
    elif kind == "ctu":
        block.count = 0 if pins[1] else min(32767, block.count + rose[0])
        block.q = block.count >= preset
    elif kind == "ctd":
        block.count = preset if pins[1] else max(0, block.count - rose[0])
        block.q = block.count == 0
    else:
        counted = min(32767, max(0, block.count + rose[0] - rose[1]))
        block.count = 0 if pins[2] else preset if pins[3] else counted
        block.q = block.count >= preset
    return block.q


class Reference:
    def __init__(self, program):
        self.program = program
        self.values = defaultdict(bool)
        self.blocks = defaultdict(new_block)

    def scan(self, image, elapsed_ms):
        self.values.update(zip(self.program.image, image, strict=True))
        for tag in self.program.inputs:
            self.values[tag] &= self.values[f"{tag}.valid"]
        for rung in self.program.rungs:
            self.values[rung.coil] = self.value(rung.expr, (rung.coil,), elapsed_ms)
        return tuple(self.values[tag] for tag in self.program.tags)

    def value(self, expr, path, elapsed_ms):
        if isinstance(expr, Const):
            return expr.value
        if isinstance(expr, Contact):
            return self.values[expr.tag]
        if isinstance(expr, Not):
            return not self.value(expr.term, path, elapsed_ms)
        terms = [self.value(term, (*path, n), elapsed_ms) for n, term in enumerate(expr.terms)]
        if isinstance(expr, And | Or):
            return all(terms) if isinstance(expr, And) else any(terms)
        return step(self.blocks[path], expr.kind, terms, expr.preset, elapsed_ms)
