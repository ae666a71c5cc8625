"""An independent route to a boundary's roots: every constant comes from matching series at ξ = ½.

It uses no closed form for k or for a series at infinity, and it expands in conformal blocks.
"""

from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx

X, HALF = arb_poly([0, 1]), arb(0.5)


def solve(columns, right):
    matrix = arb_mat([list(column) for column in columns]).transpose()
    return matrix.solve(arb_mat([[x] for x in right]), algorithm="approx").entries()


def mix(weights, series):
    return sum(one * weight for weight, one in zip(weights, series, strict=True))


def gauss(a, b, c, x, count):
    series = [arb(1)]
    for n in range(count - 1):
        series.append(series[-1] * (a + n) * (b + n) / (n + 1) / (c + n) * x)
    return np.array(series)


def at_half(series, power=None):
    """The value and the slope in ξ of a Taylor series, or of one at infinity that starts at η^−power."""
    if power is None:
        poly = arb_poly(list(series))
        return np.array([poly(HALF), poly.derivative()(HALF)])
    f, g = series
    a, whole = np.arange(len(f)) + power, f + g * arb(2).log()
    return np.array([arb_poly(list(x))(HALF) for x in (whole, g - a * whole)]) * HALF**power


def block(power, a, b, c, sign):
    """ξ^power ₂F₁(a, b; c; −ξ^sign) and its slope, at ξ = ½."""
    x = -(HALF**sign)
    value, slope = x.hypgeom_2f1(a, b, c), a * b / c * x.hypgeom_2f1(a + 1, b + 1, c + 1)
    return np.array([value, 2 * (power * value + sign * x * slope)]) * HALF**power


def near_series(equation, source, first):
    """The solution of A y'' + B y' + C y = source. `first` is y(0), or None where the equation fixes it."""
    (A, B, C), (y, shift) = equation, ([], 0) if first is None else ([arb(first)], 1)

    def entry(n, power):
        j = power - n
        return sum(P[k] * w for P, k, w in ((A, j + 2, n * (n - 1)), (B, j + 1, n), (C, j, 1)) if k >= 0)

    for n in range(shift, len(source)):
        rest = source[n - shift] - sum(entry(m, n - shift) * y[m] for m in range(max(0, n - 3), n))
        y.append((rest / entry(n, n - shift)).mid())
    return np.array(y)


def far_series(equation, power, source, first):
    """The same as [f, g] in Σ η^(−power−m) (f_m + g_m log η). `first` is (f_0, g_0), or None."""
    A, B, C = (P((X - 1) * HALF) * w for P, w in zip(equation, (4, 2, 1), strict=True))
    lift, (f, g) = A.degree() - 2, ([arb(x)] for x in first) if first else ([], [])

    def entry(m, n):
        a, j = power + m, lift + m - n
        second, single, own = (P[k] if k >= 0 else 0 for P, k in ((A, j + 2), (B, j + 1), (C, j)))
        return second * a * (a + 1) - single * a + own, single - second * (2 * a + 1)

    for n in range(len(f), source.shape[1]):
        plain, log = source[:, n - lift]
        for m in range(max(0, n - 3), n):
            value, slope = entry(m, n)
            plain, log = plain - value * f[m] - slope * g[m], log - value * g[m]
        value, slope = entry(n, n)
        g.append((log / value).mid())
        f.append(((plain - slope * g[-1]) / value).mid())
    return np.array([f, g])


class Matched:
    """A Polyakov block is its Taylor series and its series at infinity, without its own conformal block."""

    def __init__(self, d, delta_phi, p, terms):
        self.d, self.phi, self.p, self.terms = d, delta_phi, p, terms
        self.none = np.full((2, terms), arb(0), dtype=object)
        self.source, self.contact = self.contact_diagram(delta_phi), self.contact_diagram(delta_phi + p)

    def contact_diagram(self, s):
        near = gauss(s, s, s + HALF, -1, self.terms)
        equation = X * (1 + X), (X + HALF) * (2 * s + 1), X * 0 + s * s
        far = [far_series(equation, s, self.none, first) for first in ((1, 0), (0, 1))]
        return near, mix(solve([at_half(x, s) for x in far], at_half(near)), far)

    def identity(self):
        binomial = gauss(self.phi, 1, 1, 1, self.terms)
        far = np.array([binomial * 2 ** (self.phi + 1), self.none[0]])
        return binomial * (-1) ** (np.arange(self.terms) + self.p), far[:, self.p :]

    def contacts(self, count):
        near, (f, g) = self.contact
        for _ in range(count):
            yield near, np.array([f, g])
            n, a, d = np.arange(len(near) - 1), np.arange(self.terms) + self.phi + self.p, self.d
            near = near[:-1] * n * (n - 1 + d) + near[1:] * (n + 1) * (n + d / 2)
            lower = [np.append([0, 0], x[:-2]) for x in (a * (a + 1) * f - (2 * a + 1) * g, a * (a + 1) * g)]
            f, g = a * (a + 1 - d) * f - (2 * a + 1 - d) * g - lower[0], a * (a + 1 - d) * g - lower[1]

    def boundary(self, h):
        d, s, (near, far) = self.d, self.phi + self.p, self.contact
        equation = X * (1 + X), (X + HALF) * d, X * 0 - h * (h + 1 - d)
        regular, driven = near_series(equation, self.none[0], 1), near_series(equation, near, 0)
        far, own = far_series(equation, s, far, None), block(-h, h, h + 1 - d / 2, 2 * h + 2 - d, -1)
        first, k = solve([at_half(regular), at_half(driven) - at_half(far, s)], own)
        return regular * first + driven * k, far * k

    def bulk(self, delta):
        d, phi, (near, far) = self.d, self.phi, self.source

        def casimir(y, w):
            """w θ² − dθ/2 − λ, with θ = y∂ + Δφ."""
            constant = d * phi / 2 + delta * (delta - d) / 4
            return w * y * y, (w * (2 * phi + 1) - d / 2) * y, w * (phi * phi) - constant

        direct, mirror = casimir(X, 1 + X), casimir(1 + X, -X)
        taylor = near_series(direct, near, None)
        images = [near_series(mirror, near, 0), near_series(mirror, self.none[0], 1)]
        starts = (far, (0, 0)), (self.none, (1, 0)), (self.none, (0, 1))
        fars, signs = [far_series(direct, phi, *start) for start in starts], (-1) ** np.arange(self.terms)
        columns = [np.append(at_half(x, phi), at_half(x * signs, phi)) for x in fars]
        columns[0] -= np.append(at_half(taylor), at_half(images[0]))
        columns.append(np.append([0, 0], -at_half(images[1])))
        own = block(delta / 2 - phi, delta / 2, delta / 2, delta + 1 - d / 2, 1)
        k, f, g, first = solve(columns, [*own, 0, 0])
        return taylor * k + mix((k, first), images) * (-1) ** self.p, 2 * mix((k, f, g), fars)[:, self.p :]

    def rules(self, polyakov, x, y, z):
        """x_N, y_n and z_n. The blocks' derivatives in h are taken numerically."""
        count, step, xs, ys, zs = max(y, z), HALF**self.terms, [], [], []
        near, (f, g) = polyakov[0][:x], polyakov[1][:, : 2 * count : 2]
        for n in range(x):
            xs.append(near[0])
            half = self.phi + n
            near = (near - gauss(half, half, 2 * half + 1 - self.d / 2, -1, x - n) * xs[-1])[1:]
        for n in range(count):
            here, there = (
                gauss(h / 2, (h + 1) / 2, h + (3 - self.d) / 2, 1, count - n) * 2**h
                for h in (self.phi + self.p + 2 * n + shift for shift in (0, step))
            )
            slope = (there - here) / step
            zs.append(-g[0] / here[0])
            ys.append((f[0] - zs[-1] * slope[0]) / here[0])
            f, g = (f - here * ys[-1] - slope * zs[-1])[1:], (g + here * zs[-1])[1:]
        return np.array([*xs, *ys[:y], *zs[:z]])


def refined(d, delta_phi, condition, bulk, known, unknown, contacts, terms=360):
    """(dimension, coefficient) of the bulk, known and unknown operators, a Newton step on from `unknown`."""
    with ctx.workprec(3 * terms):
        nudge, less = HALF**56, HALF**100  # off the removable singularities, keeping a double twist one

        def number(value, shift):
            exact = Fraction(str(value))
            return (arb(exact.numerator) / exact.denominator + shift).mid()

        p, count = int(condition == "dirichlet"), len(unknown)
        series = Matched(number(d, 0.83 * nudge), number(delta_phi, nudge), p, terms)
        counts = len(bulk), count + (len(known) + 1) // 2, count + len(known) // 2 + contacts
        one = np.append(arb(1), series.none[0]), series.none
        blocks = [series.bulk(number(x, 2 * nudge + less)) for x in bulk]
        blocks += [series.boundary(number(h, nudge + less)) if h else one for h in known]
        blocks += [series.boundary(number(h, nudge + shift)) for shift in (less, 2 * less) for h in unknown]
        columns = [series.rules(x, *counts) for x in (*blocks, *series.contacts(contacts))]
        first = len(bulk) + len(known)
        for index in range(first, first + count):
            columns[index + count] = (columns[index + count] - columns[index]) / less
        found = solve(columns, -series.rules(series.identity(), *counts))
        moved = [h + found[first + count + i] / found[first + i] for i, h in enumerate(unknown)]
        return np.array([[*bulk, *known, *moved], found[: first + count]], dtype=float).T
