"""The one real run among the quick tests."""

import numpy as np
import pandas as pd
from helpers import numbers, remade

import polyakov


def test_a_run_gives_the_librarys_numbers_and_leaves_nothing_to_do(folder):
    written = pd.read_csv(folder / "results/flow/spectrum.csv")
    expected = polyakov.run_study(n_max=3, path=[0.1, 0.2, 0.3], solver="newton")
    np.testing.assert_allclose(numbers(written), numbers(expected), rtol=1e-12)
    assert remade(folder) == set()
