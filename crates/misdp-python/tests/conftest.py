from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def repository():
    return Path(__file__).parents[3]


@pytest.fixture
def weights():
    """A graph on 7 vertices, small enough to enumerate."""
    upper = np.triu(np.random.default_rng(1).integers(-3, 9, (7, 7)), 1)
    upper[upper == 1] = 0
    return upper + upper.T


@pytest.fixture
def hard_weights():
    """A max-cut that takes hours to prove."""
    upper = np.triu(np.random.default_rng(2).choice([-1, 1], (220, 220)), 1)
    return upper + upper.T
