"""The planes that stand for square roots are on the side that they claim to be, at every set of items."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from lapcore.modelling.solver.roots import Roots, rise

ITEMS = 7
SETS = np.array(list(product((0.0, 1.0), repeat=ITEMS)))


def one_root(seed):
    random, at = np.random.default_rng(seed), np.arange(ITEMS)
    weight = random.lognormal(0, 2, ITEMS)
    ends = np.sort(random.random((2, 1)), axis=0) if seed % 2 else np.array([[0.0], [1.0]])
    roots = Roots(np.array([ITEMS]), np.array([0]), *ends, 0 * at, weight / weight.sum(), at, at, at)
    return roots, random


@pytest.mark.parametrize("seed", range(12))
def test_any_slopes_are_made_true_within_the_range_and_no_smaller_than_need_be(seed):
    roots, random = one_root(seed)
    slopes, loads = roots.made_true(1 + random.random(ITEMS)), SETS @ roots.weight
    least, most, intercept = roots.curved
    inside = (roots.least <= loads) & (loads <= roots.most)
    assert (intercept + SETS @ slopes <= np.sqrt(loads) + 1e-12)[inside].all()
    assert (SETS @ slopes - rise(loads, least, most))[1:].max() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_increments_are_true_and_exact_for_the_items_that_come_first(seed):
    roots, random = one_root(seed)
    first = SETS[random.integers(1, len(SETS))]
    slopes = roots.increments(-first)
    assert (SETS @ slopes <= np.sqrt(SETS @ roots.weight) + 1e-12).all()
    assert first @ slopes == pytest.approx(np.sqrt(first @ roots.weight))


def test_a_narrow_range_takes_its_chord():
    roots = replace(one_root(0)[0], least=np.array([0.64]), most=np.array([0.81]))
    least, most, intercept = roots.curved
    assert intercept + rise(np.array([0.64, 0.81]), least, most) == pytest.approx([0.8, 0.9])
