"""The paper's own route to the sum rules (its appendix A), written plainly in mpmath.

    W = ∫ ds dt/(2πi)² u^s v^t Γ(s+t)² Γ(−t)² Γ(Δφ−s)² M(s, t),   u = z², v = (1 − z)²

The double poles at s = Δφ + j give the double twists. Nothing here is shared with the library.
"""

from mpmath import mp

gamma = mp.gamma


def measure(s, k):
    """∫ dt/(2πi) Γ(s+t)² Γ(−t) Γ(k−t), by Barnes's lemma: the (1 − v)^k / k! term when M = 1."""
    return gamma(s) ** 2 * gamma(s + k) ** 2 / gamma(2 * s + k)


def exchange(delta_phi, delta):
    """The (1 − v)^k / k! terms of the s-channel and u-channel diagrams, as functions of s and k.

    M = norm Σ_m (p)_m² / (m! (Δ + ½)_m (Δ/2 + m − s)), and in the u-channel s → Δφ − s − t.
    """
    p = delta / 2 - delta_phi + 1
    norm = gamma(delta) / (gamma(delta / 2) ** 4 * gamma(delta_phi - delta / 2) ** 2)

    def direct(s, k):
        pole = delta / 2 - s
        return norm * measure(s, k) * mp.hyp3f2(p, p, pole, delta + 0.5, pole + 1, 1) / pole

    def crossed(s, k):
        # With the denominator as an integral over y, the t-integral and the m-sum are each a ₂F₁.
        def integrand(y):
            return y ** (p + s - 2) * mp.hyp2f1(s, s, 2 * s + k, 1 - y) * mp.hyp2f1(p, p, delta + 0.5, y)

        return norm * measure(s, k) * mp.quad(integrand, [0, 1])

    return direct, crossed


def power_series(delta_phi, term, order):
    """The coefficients of z^(2Δφ + i) and of z^(2Δφ + i) log z, from the residues in s."""
    plain, logs, step = [0] * (order + 1), [0] * (order + 1), mp.mpf(10) ** (-mp.dps // 3)
    for j in range(order // 2 + 1):
        for k in range(order - 2 * j + 1):
            below, above = (term(delta_phi + j + shift, k) for shift in (-step, step))
            value, slope = (above + below) / 2, (above - below) / (2 * step)
            for i in range(min(k, order - 2 * j - k) + 1):  # (1 − v)^k = z^k (2 − z)^k
                weight = (
                    -mp.binomial(k, i) * 2 ** (k - i) * (-1) ** i / (mp.factorial(k) * mp.factorial(j) ** 2)
                )
                plain[2 * j + k + i] += weight * (slope - 2 * mp.digamma(j + 1) * value)
                logs[2 * j + k + i] += weight * 2 * value
    return plain, logs


def decompose(delta_phi, plain, logs):
    """The coefficients of the block g and of ∂g at each level."""

    def block(h, i):
        return mp.rf(h, i) ** 2 / (mp.factorial(i) * mp.rf(2 * h, i))

    a, b = [], []
    for level in range(len(plain)):
        lower = [(k, 2 * delta_phi + k, level - k) for k in range(level)]
        b.append(logs[level] - sum(b[k] * block(h, i) for k, h, i in lower))
        slopes = sum(b[k] * mp.diff(lambda x, i=i: block(x, i), h) for k, h, i in lower)
        a.append(plain[level] - sum(a[k] * block(h, i) for k, h, i in lower) - slopes)
    return mp.matrix([a, b])


def sum_rules(delta_phi, delta, n_max, digits=24):
    """α_0 … α_n_max and β_1 … β_n_max at Δ, for Δφ > ½ or so, where the y-integral converges quickly."""
    with mp.workdps(digits):
        delta_phi, delta = mp.mpf(str(delta_phi)), mp.mpf(str(delta))
        direct, crossed, contact = (
            decompose(delta_phi, *power_series(delta_phi, term, 2 * n_max))
            for term in (*exchange(delta_phi, delta), measure)
        )
        total = direct + 2 * crossed  # at even levels, the t-channel equals the u-channel
        rules = contact * total[1, 0] / contact[1, 0] - total
        return [float(rules[row, 2 * n]) for row in (0, 1) for n in range(row, n_max + 1)]
