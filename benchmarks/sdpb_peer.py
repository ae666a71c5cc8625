"""The same question put to SDPB: the largest a_0 that crossing and unitarity allow.

Crossing is F_identity + a_0 F_Δ0 + Σ_{Δ ≥ Δ0} a_Δ F_Δ = 0, with F the odd part of z^(−2Δφ) G_Δ(z)
about z = ½. A functional α on its first K Taylor coefficients, with α(F_Δ0) = 1 and α(F_Δ) ≥ 0,
gives a_0 ≤ −α(F_identity).

Usage: python -m benchmarks.sdpb_peer DELTA_PHI DELTA_0 K. Needs Debian's sdpb (version 1.0).
"""

import re
import subprocess
import sys
import tempfile
from math import prod
from pathlib import Path

import numpy as np
from flint import arb, arb_mat, arb_poly, arb_series, ctx

PRECISION = 256
OPTIONS = {
    "precision": PRECISION,
    "maxThreads": 1,
    "stepLengthReduction": 0.9,
    **dict.fromkeys(["dualityGapThreshold", "primalErrorThreshold", "dualErrorThreshold"], 1e-17),
    **dict.fromkeys(["initialMatrixScalePrimal", "initialMatrixScaleDual"], 1e4),
}


def coefficients(series, count):
    return [*series.coeffs(), *[arb(0)] * count][:count]


def crossing_vector(delta_phi, delta_0, derivatives, terms):
    """F_Δ = (4ρ)^Δ P(x) / Q(x) with x = Δ − Δ0, from G_Δ = (4ρ)^Δ ₂F₁(½, Δ; Δ + ½; ρ²) cut at `terms`.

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
    taylor = [arb_poly([row[k] for row in table[: k + 1]]) for k in range(1, order, 2)]

    delta, one = arb_poly([delta_0, 1]), arb_poly([1])
    poles = [delta + 0.5 + i for i in range(terms)]
    vector = [arb_poly([])] * derivatives
    for m in range(terms + 1):
        weight = arb(0.5).rising(m) / arb.fac_ui(m) * rho_0 ** (2 * m)
        numerator = prod([*(delta + i for i in range(m)), *poles[m:]], start=one) * weight
        vector = [total + numerator * part(delta + 2 * m) for total, part in zip(vector, taylor, strict=True)]
    return vector, prod(poles, start=one), 4 * rho_0, table[0][1::2]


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


def functional_basis(at_delta_0, samples):
    """Rows that span the functionals: the first is 1 on F_Δ0, the rest are 0 on it and orthonormal."""
    size, pivot = len(at_delta_0), int(np.argmax([abs(float(x)) for x in at_delta_0]))
    unit = np.eye(size, dtype=object)
    first = unit[pivot] / at_delta_0[pivot]
    done = []
    for index in [*(i for i in range(size) if i != pivot), pivot]:
        row = first if index == pivot else unit[index] - first * at_delta_0[index]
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


def semidefinite_program(delta_phi, delta_0, derivatives):
    """SDPB's XML input."""
    ctx.prec, terms = PRECISION + 128 + 12 * derivatives, derivatives + 10
    vector, denominator, base, identity = crossing_vector(delta_phi, delta_0, derivatives, terms)
    vector, count = [part * base**delta_0 for part in vector], terms + 2 * derivatives
    damped = base / 2  # any positive weight gives the same bound; this one takes fewer iterations
    points = sample_points(-float(damped.log()), float(delta_0) + 0.5 + np.arange(terms), count)
    scalings = midpoint(np.array([damped**x / denominator(x) for x in points]))
    samples = np.array([[part(x) for x in points] for part in vector]) * scalings
    basis = functional_basis([part(0) / denominator(0) for part in vector], samples)
    rows = basis * arb_mat([coefficients(part, count) for part in vector])
    bilinear, _ = orthonormal_polynomials(points, scalings**0.5, (count + 1) // 2, arb_poly([0, 1]))
    matrix = [
        element("rows", "1") + element("cols", "1"),
        element("elements", polynomials("polynomialVector", rows.tolist())),
        numbers("samplePoints", "elt", points) + numbers("sampleScalings", "elt", scalings),
        polynomials("bilinearBasis", [polynomial.coeffs() for polynomial in bilinear]),
    ]
    objective = numbers("objective", "elt", (basis * arb_mat(derivatives, 1, identity)).entries())
    return element(
        "sdp", [objective, element("polynomialVectorMatrices", element("polynomialVectorMatrix", matrix))]
    )


def upper_bound(delta_phi, delta_0, derivatives):
    with tempfile.TemporaryDirectory() as folder:
        (problem := Path(folder, "problem.xml")).write_text(
            semidefinite_program(delta_phi, delta_0, derivatives)
        )
        options = [f"--{name}={value}" for name, value in OPTIONS.items()]
        subprocess.run(
            ["sdpb", "-s", problem, "--noFinalCheckpoint", *options], check=True, stdout=subprocess.DEVNULL
        )
        result = problem.with_suffix(".out").read_text()
    if "primal-dual optimal" not in result:
        sys.exit(f"SDPB did not converge: {result.splitlines()[0]}")
    return -float(re.search(r"primalObjective\s*= (\S+);", result)[1])


if __name__ == "__main__":
    print(upper_bound(arb(sys.argv[1]).mid(), arb(sys.argv[2]).mid(), int(sys.argv[3])))
