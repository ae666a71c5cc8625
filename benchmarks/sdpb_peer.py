"""The same questions put to SDPB: the largest a_0, and the largest gap, that crossing and unitarity allow.

Let f_k be the Taylor coefficients of z^(−2Δφ) G(z) about z = ½, one for each channel. Crossing is
(1 − (−1)^k M) f_k = 0, which is used for k < 2K. A functional α that is non-negative on the allowed
operators and 1 on a chosen one gives a_0 ≤ −α(identity). If it is positive on the identity, it excludes them.

Usage: python -m benchmarks.sdpb_peer coefficient|gap DELTA_PHI K GAP..., with one gap, or those of S, T and A
for O(3). The operator of a_0 is at the first gap. Needs Debian's sdpb (version 1.0).
"""

import re
import subprocess
import sys
import tempfile
from math import prod
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from flint import arb, arb_mat, arb_poly, arb_series, ctx

PRECISION = 256
# By the number of channels: independent rows of 1 − M for even k, and of 1 + M for odd k, in whole numbers.
EQUATIONS = {1: ([], [[1]]), 3: ([[6, -5, -3]], [[12, 5, 3], [6, 7, -3]])}
OPTIONS = {
    "precision": PRECISION,
    "maxThreads": 1,
    "stepLengthReduction": 0.9,
    **dict.fromkeys(["dualityGapThreshold", "primalErrorThreshold", "dualErrorThreshold"], 1e-17),
    **dict.fromkeys(["initialMatrixScalePrimal", "initialMatrixScaleDual"], 1e4),
}


def coefficients(series, count):
    return [*series.coeffs(), *[arb(0)] * count][:count]


def taylor_vector(delta_phi, delta_0, derivatives, terms):
    """f_k = (4ρ)^Δ P(x) / Q(x) with x = Δ − Δ0, from G_Δ = (4ρ)^Δ ₂F₁(½, Δ; Δ + ½; ρ²) cut at `terms`.

    Returns the polynomials P, their denominator Q, 4ρ at z = ½, and the identity's vector.
    """
    order = ctx.cap = 2 * derivatives
    z = arb_series([0.5, 0.5])  # the Taylor variable is 2z − 1
    rho = z / (1 + (1 - z).sqrt()) ** 2
    rho_0, prefactor = rho.coeffs()[0], (-2 * delta_phi * z.log()).exp()
    # prefactor × (ρ/ρ0)^h, one Taylor coefficient at a time, as a polynomial in h
    logarithm, powers = arb_series([0, *rho.log().coeffs()[1:]]), [prefactor]
    for j in range(1, order):
        powers.append(powers[-1] * logarithm / j)
    table = [coefficients(power, order) for power in powers]
    taylor = [arb_poly([row[k] for row in table[: k + 1]]) for k in range(order)]

    delta, one = arb_poly([delta_0, 1]), arb_poly([1])
    poles = [delta + 0.5 + i for i in range(terms)]
    vector = [arb_poly([])] * order
    for m in range(terms + 1):
        weight = arb(0.5).rising(m) / arb.fac_ui(m) * rho_0 ** (2 * m)
        numerator = prod([*(delta + i for i in range(m)), *poles[m:]], start=one) * weight
        vector = [total + numerator * part(delta + 2 * m) for total, part in zip(vector, taylor, strict=True)]
    return vector, prod(poles, start=one), 4 * rho_0, table[0]


def crossing_vector(taylor, channel, channels):
    return [part * row[channel] for k, part in enumerate(taylor) for row in EQUATIONS[channels][k % 2]]


def orthonormal_polynomials(points, weights, count, x):
    """Stieltjes's procedure, in floats or balls. Returns the polynomials in `x`, and their Jacobi matrix."""
    values, before, polynomial, previous = weights, 0 * weights, x**0, 0 * x
    polynomials, diagonal, coupling = [], [], []
    for _ in range(count):
        norm = midpoint((values @ values) ** 0.5)
        values, polynomial = values / norm, polynomial * (1 / norm)
        centre = midpoint(points @ values**2)
        polynomials.append(polynomial)
        diagonal.append(centre)
        coupling.append(norm)
        values, before = midpoint((points - centre) * values - norm * before), values
        polynomial, previous = (x - centre) * polynomial - previous * norm, polynomial
    return polynomials, (diagonal, coupling[1:])


def midpoint(value):
    """Drop the balls' radii, which a long recurrence would inflate."""
    if isinstance(value, np.ndarray):
        return np.array([x.mid() for x in value]) if value.dtype == object else value
    return value.mid() if isinstance(value, arb) else value


def sample_points(decay, poles, count):
    """Gauss nodes for the square of the prefactor, on which SDPB is well conditioned."""
    u = (np.arange(40 * count) + 0.5) / (40 * count)
    x = 3 * count * u**2 / decay
    weights = np.sqrt(u) * np.exp(-decay * x - np.log1p(x[:, None] / poles).sum(axis=1))
    _, (diagonal, coupling) = orthonormal_polynomials(x, weights, count, 0.0)
    return np.array([arb(node) for node in np.linalg.eigvalsh(np.diag(diagonal) + np.diag(coupling, -1))])


def functional_basis(chosen, samples):
    """Rows that span the functionals: the first is 1 on `chosen`, the rest are 0 on it and orthonormal."""
    size, pivot = len(chosen), int(np.argmax([abs(float(x)) for x in chosen]))
    unit = np.eye(size, dtype=object)
    first = unit[pivot] / chosen[pivot]
    done = []
    for index in [*(i for i in range(size) if i != pivot), pivot]:
        row = first if index == pivot else unit[index] - first * chosen[index]
        values = midpoint(row @ samples)
        for other, other_values in done:
            overlap = midpoint(values @ other_values)
            row, values = midpoint(row - other * overlap), midpoint(values - other_values * overlap)
        norm = 1 if index == pivot else midpoint((values @ values).sqrt())
        done.append((row / norm, values / norm))
    return arb_mat([list(row) for row, _ in [done[-1], *done[:-1]]])


def element(tag, content):
    return f"<{tag}>{''.join(content)}</{tag}>"


def numbers(tag, item, values):
    return element(tag, (element(item, x.mid().str(100, radius=False)) for x in values))


def polynomials(tag, rows):
    return element(tag, (numbers("polynomial", "coeff", row) for row in rows))


def channel_block(delta_phi, gaps, channel, derivatives):
    terms = derivatives + 10
    taylor, denominator, base, identity = taylor_vector(delta_phi, gaps[channel], derivatives, terms)
    vector = [part * base ** gaps[channel] for part in crossing_vector(taylor, channel, len(gaps))]
    damped = base / 2  # any positive weight gives the same bound; this one takes fewer iterations
    poles = float(gaps[channel]) + 0.5 + np.arange(terms)
    points = sample_points(-float(damped.log()), poles, terms + 2 * derivatives)
    scalings = midpoint(np.array([damped**x / denominator(x) for x in points]))
    return SimpleNamespace(
        vector=vector,
        points=points,
        scalings=scalings,
        samples=np.array([[part(x) for x in points] for part in vector]) * scalings,
        at_gap=[part(0) / denominator(0) for part in vector],
        identity=crossing_vector(identity, 0, len(gaps)),
    )


def positive_polynomial(block, basis):
    count = len(block.points)
    rows = basis * arb_mat([coefficients(part, count) for part in block.vector])
    bilinear, _ = orthonormal_polynomials(
        block.points, block.scalings**0.5, (count + 1) // 2, arb_poly([0, 1])
    )
    matrix = [
        element("rows", "1") + element("cols", "1"),
        element("elements", polynomials("polynomialVector", rows.tolist())),
        numbers("samplePoints", "elt", block.points) + numbers("sampleScalings", "elt", block.scalings),
        polynomials("bilinearBasis", [polynomial.coeffs() for polynomial in bilinear]),
    ]
    return element("polynomialVectorMatrix", matrix)


def semidefinite_program(delta_phi, gaps, derivatives, on_operator):
    """SDPB's XML input. α is 1 on the operator at the first gap, or else on a sum of allowed operators."""
    ctx.prec = PRECISION + 128 + 12 * derivatives
    blocks = [channel_block(arb(delta_phi), list(map(arb, gaps)), c, derivatives) for c in range(len(gaps))]
    samples, identity = np.hstack([block.samples for block in blocks]), blocks[0].identity
    basis = functional_basis(blocks[0].at_gap if on_operator else list(samples.sum(axis=1)), samples)
    objective = numbers("objective", "elt", (basis * arb_mat(len(identity), 1, identity)).entries())
    matrices = [positive_polynomial(block, basis) for block in blocks]
    return element("sdp", [objective, element("polynomialVectorMatrices", matrices)])


def on_identity(*question):
    """The largest α(identity)."""
    with tempfile.TemporaryDirectory() as folder:
        (problem := Path(folder, "problem.xml")).write_text(semidefinite_program(*question))
        options = [f"--{name}={value}" for name, value in OPTIONS.items()]
        subprocess.run(
            ["sdpb", "-s", problem, "--noFinalCheckpoint", *options], check=True, stdout=subprocess.DEVNULL
        )
        result = problem.with_suffix(".out").read_text()
    if "primal-dual optimal" not in result:
        sys.exit(f"SDPB did not converge: {result.splitlines()[0]}")
    return float(re.search(r"primalObjective\s*= (\S+);", result)[1])


def largest_gap(delta_phi, gaps, derivatives):
    """By bisection, within 0.05 above the first gap, to 0.003. Also returns how many programs that took."""
    from scipy.optimize import root_scalar

    found = root_scalar(
        lambda gap: on_identity(delta_phi, [gap, *gaps[1:]], derivatives, False),
        bracket=(gaps[0], gaps[0] + 0.05),
        method="bisect",
        xtol=0.004,
    )
    return found.root, found.function_calls


if __name__ == "__main__":
    asked = float(sys.argv[2]), list(map(float, sys.argv[4:])), int(sys.argv[3])
    print(*(largest_gap(*asked) if sys.argv[1] == "gap" else [-on_identity(*asked, True), 1]))
