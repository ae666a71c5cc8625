"""The four crossing equations of the mixed system, in position space."""

import numpy as np

from polyakov.diagrams import free
from polyakov.diagrams.blocks import CROSS_RATIOS, block_sum, levels_needed, mismatch, self_crossing
from polyakov.solving.model import Operator


def mixed_crossing(operators: list[Operator], delta_1: float, delta_2: float) -> dict[str, float]:
    """Above the truncation the operators sit on the double twists of Δ1 and Δ2, with free coefficients."""

    def column(key: str, *families: str) -> np.ndarray:
        return np.array([operator.numbers[key] for operator in operators if operator.family in families])

    def above(family: str, count: int) -> np.ndarray:
        first = len(column("dimension", family))
        return np.arange(first, max(count, first + 1))

    n, m = above("double", levels_needed(delta_2)), above("quartic", levels_needed(delta_2))
    k = above("triple", 2 * levels_needed(delta_1))
    doubles = free.boson_coefficients(delta_1, n[-1] + 1)[n]
    # The connected part of the free correlator, as a share of the disconnected one, carries over.
    quartics = (
        free.boson_coefficients(delta_2, m[-1] + 1)[m]
        * (free.quartic_coefficients(delta_1, m[-1] + 1) / free.boson_coefficients(2 * delta_1, m[-1] + 1))[m]
    )
    triples = (
        free.pair_coefficients(delta_1, delta_2, k[-1] + 1)[k]
        * (
            free.triple_coefficients(delta_1, k[-1] + 1)
            / free.pair_coefficients(delta_1, 2 * delta_1, k[-1] + 1)
        )[k]
    )
    even = np.concatenate(
        [column("dimension", "double", "quartic"), 2 * delta_1 + 2 * n, 2 * delta_2 + 2 * m]
    )
    one = np.concatenate([column("lambda_11", "double", "quartic"), np.sqrt(doubles), 0 * quartics])
    two = np.concatenate([column("lambda_22", "double", "quartic"), 2 * np.sqrt(doubles), np.sqrt(quartics)])
    total, difference = delta_1 + delta_2, delta_1 - delta_2
    odd = np.concatenate([[delta_1], column("dimension", "triple"), total + k])
    weights = np.concatenate([[one[0] ** 2], column("a_1221", "triple"), triples])
    signed = weights * np.concatenate([[1], (-1) ** np.arange(len(odd) - 1)])

    result: dict[str, float] = {}
    for z in CROSS_RATIOS:
        g_1212, crossed_1212 = (block_sum(odd, signed, x, difference, difference) for x in (z, 1 - z))
        result |= {
            f"crossing_1111_z{z}": self_crossing(even, one**2, delta_1, z),
            f"crossing_2222_z{z}": self_crossing(even, two**2, delta_2, z),
            f"crossing_1221_z{z}": mismatch(
                block_sum(odd, weights, z, difference, -difference),
                z**total / (1 - z) ** (2 * delta_2) * (1 + block_sum(even, one * two, 1 - z)),
            ),
            f"crossing_1212_z{z}": mismatch(g_1212, (z / (1 - z)) ** total * crossed_1212),
        }
    return result
