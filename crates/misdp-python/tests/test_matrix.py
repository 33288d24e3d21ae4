"""The matrix theory against eigenvalues."""

from itertools import product

import numpy as np
from misdp.matrix import analyze, count


def test_every_ternary_matrix_of_order_three():
    psd = 0
    for entries in product((-1, 0, 1), repeat=6):
        matrix = np.array(entries)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
        analysis = analyze(matrix)
        assert analysis.psd == (np.linalg.eigvalsh(matrix)[0] > -1e-9)
        assert analysis.rank == np.linalg.matrix_rank(matrix)
        if analysis.psd:
            psd += 1
            factors = [np.isin(range(3), block) * analysis.signs for block in analysis.blocks]
            assert (sum(np.outer(factor, factor) for factor in factors) == matrix).all()
        else:
            assert analysis.witness @ matrix @ analysis.witness < 0
    assert count(3, entries="ternary") == psd


def test_counts_have_any_size():
    assert [count(order) for order in range(1, 6)] == [2, 5, 15, 52, 203], "the Bell numbers"
    assert count(20_000, rank=1) == 2**20_000
