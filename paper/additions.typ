#import "style.typ": *

= Our methods for data, with proofs <additions>

*Nothing in this appendix is in the paper, and none of it is peer-reviewed.* Propositions S1 and S10 are classical. The proofs here and in @finite were written
by a language model, and read against the code by another. The tests compare the code with a
transcription of each statement, and they and notebooks A and Ab try to break each guarantee by simulation.

Throughout, $eps tilde N(0, Sigma)$ in $d$ dimensions, with variances $0 < v_i <= 1$, trace $T$ and
$norm(Sigma)_F <= rho$. The recommended functions reach this form by moving the largest variance
into $sigma$; the paper's estimators leave that to the caller. We write
$tilde(eps)_i = eps_i \/ sqrt(v_i)$ and $tilde(Y)_i = Y_i \/ sqrt(v_i)$, $Z$ for a standard normal
variable, $overline(Phi)$ for its upper tail, and $z_p$ for the point with $overline(Phi)(z_p) = p$.
Two bounds follow from these facts alone:
$ L = min(rho, T/d + sqrt((d-1)/d (rho^2 - T^2/d))), wide
  tilde(rho)^2 = min(d^2, d + (rho^2 - sum v_i^2) / (min v_i)^2). $
No eigenvalue of $Sigma$ exceeds $L$: the deviations of the eigenvalues from $T \/ d$ add up to zero, so
by Cauchy--Schwarz no one of them holds more than the share $(d-1) \/ d$ of their sum of squares. The
correlation matrix has Frobenius norm at most $tilde(rho)$, as one sees entry by entry off the diagonal.
With unequal variances, the code first raises $rho$ by two parts in $10^7$, to absorb rounding in that
difference.

We use one remark often. If a statistic $X$ and a fixed function $B$ satisfy $PP(X >= x) <= B(x)$ for
every $x$, then $B(X)$ is a valid p-value, because it is at least the exact one.

== Inequalities for the whole class

#proposition(1)[even functions, after Mehler, Gebelein and Arcones][
  Let $g$ be even, with $EE g(Z)^2$ finite. For standard normals $X, X'$ with correlation $nu$,
  $0 <= Cov(g(X), g(X')) <= nu^2 Var g(Z)$. Hence, for any set $U$ of coordinates,
  $ Var sum_(i in U) v_i g(tilde(eps)_i) <= rho^2 Var g(Z) quad "and" quad
    Var sum_(i in U) g(tilde(eps)_i) <= tilde(rho)^2 Var g(Z). $
  These two bounds on variances also hold with a different even function for each coordinate, and the largest of their variances on the right.
]
#proof[
  Expand $g = sum c_k h_k$ in orthonormal Hermite polynomials. Only even $k$ occur. By Mehler's formula
  the covariance is $sum_(k >= 2) c_k^2 nu^k$, which lies between $0$ and $nu^2 sum_(k >= 2) c_k^2$.
  Add over pairs, using $v_i v_j nu_(i j)^2 = Sigma_(i j)^2$. All-ones blocks give equality. For two
  functions, Cauchy--Schwarz bounds $abs(sum c_k c'_k nu^k)$ by $nu^2$ times their standard deviations.
]

#proposition(2)[upper tail of the energy][
  Let $X = norm(eps)^2 - T$, and let $Lambda$ be any bound on the eigenvalues of $Sigma$. Let $G$ be a
  standard gamma variable of shape $a = rho^2 \/ (2 Lambda^2)$. For $x > 0$ and any
  $0 < t <= x \/ (2 Lambda)$,
  $ PP(X >= x) <= 4/(9 t^2) EE (G - a - x/(2 Lambda) + t)_+^2. $
]
#proof[
  _Step 1: comparison._ Put $X^* = 2 Lambda (G - a)$ and $f(x) = (x - h)_+^2$. We show that
  $EE f(X) <= EE f(X^*)$. With $lambda_i$ the positive eigenvalues, $X = sum lambda_i (Z_i^2 - 1)$. It is
  the value at time 1 of a centred Lévy process with no Gaussian part and jump density
  $sum_i e^(-u \/ 2 lambda_i) \/ (2u)$ on $u > 0$. So is $X^*$, with jump density
  $(rho^2 \/ Lambda^2) e^(-u \/ 2 Lambda) \/ (2u)$. By smoothing we may take $f''$ continuous, and it stays
  bounded, non-negative and non-decreasing. Taylor's formula and the substitution $u = lambda_i w$ turn
  the generator of the first process into
  $ cal(A) f(x) = sum_i lambda_i^2 H_x (lambda_i), wide
    H_x (lambda) = integral_0^oo integral_0^1 (1 - r) f''(x + lambda w r) dif r thin (w e^(-w\/2))/2 dif w, $
  and that of the second into $cal(A)^* f(x) = rho^2 H_x (Lambda)$. Since $H_x$ is non-negative and
  non-decreasing, and $sum lambda_i^2 <= rho^2$, we have $cal(A) f <= cal(A)^* f$. Take the processes
  independent. Then $EE f(X_(1-u) + X^*_u)$ has derivative
  $EE (cal(A)^* - cal(A)) f(X_(1-u) + X^*_u) >= 0$ in $u$, which proves the claim.

  _Step 2: the density $q$ of $norm(eps)^2$ does not increase beyond $T$._ For one positive eigenvalue it
  decreases everywhere. Otherwise it is bounded, and continuous on $(0, oo)$. The jump density is
  $k(u) \/ u$ with $k(u) = sum e^(-u \/ 2 lambda_i) \/ 2$ decreasing, so the law is self-decomposable, and
  therefore unimodal by Yamazato's theorem @yamazato (we take its statement from @hasebe). Differentiating the Laplace transform gives
  $x q(x) = integral_0^x q(x - u) k(u) dif u$. At a mode $m > 0$ this yields
  $m q(m) <= q(m) integral k = q(m) T$, so $m <= T$.

  _Step 3: Gauss's inequality._ For $h >= 0$, the variable $W = (X - h)_+$ has a non-increasing density on
  $(0, oo)$, so its law is a mixture of a point mass at $0$ and uniform laws on intervals $(0, w)$. For such
  a uniform law, $PP(W >= b) = (1 - b\/w)_+ <= 4 w^2 \/ (27 b^2) = 4 EE W^2 \/ (9 b^2)$, and the inequality
  passes to mixtures. Take $b = 2 Lambda t$ and $h = x - b$, and apply Step 1.
]
#code[
  `_tails.log_energy_tail` takes $Lambda = L$ and $t = min(e, 2 (a + e) \/ (e + 1))$, where $e = x \/ (2 L)$. We call
  the resulting bound, capped at 1, $B(x)$, and set $B(x) = 1$ for $x <= 0$. `energy_quantile` rounds $L$
  up, to $rho$ times a power of $2^(-1\/16)$. The expectation is a one-dimensional integral, tested against 60-digit arithmetic. For all-ones
  blocks of equal size and $Lambda$ equal to that size, the tests find the bound within a factor 2 of the
  true tail wherever that lies between $10^(-250)$ and $0.05$.
]

#proposition(3)[three simple tails][
  Let $U$ be a set of $n$ coordinates, $x > 0$, and $p = PP(abs(Z) <= q)$.
  + $PP(max abs(tilde(eps)_i) >= x) <= 2 d overline(Phi)(x)$.
  + If $0 < T' <= sum_(i in U) v_i$ and $0 < u < 1$, then
    $PP(sum_(i in U) eps_i^2 <= u T') <= (u e^(1 - u))^(T'^2 \/ (2 rho^2))$. We write $E(alpha; T', rho)$ for the $u T'$
    at which this bound is $alpha$, and put $E = 0$ if $T' <= 0$.
  + If $k > n p$, the chance that $abs(tilde(eps)_i) <= q$ for $k$ or more $i in U$ is at most
    $C(q; k, n) = V \/ (V + (k - n p)^2)$, where $V = tilde(rho)^2 p (1 - p)$. Put $C = 1$ if $k <= n p$.
]
#proof[
  The first is the union bound. For the second, the sum is $X = sum lambda_i Z_i^2$, where the $lambda_i > 0$ have
  a sum $T_U >= T'$ and $sum lambda_i^2 <= rho^2$. For $t > 0$, the function
  $f(x) = log(1 + 2 t x) \/ x = integral_0^(2t) (1 + w x)^(-1) dif w$ is convex and decreasing. So Jensen's inequality
  with weights $lambda_i \/ T_U$ gives
  $ -2 log EE e^(-t X) = sum lambda_i f(lambda_i) >= T_U f(rho^2 \/ T_U) >= T' f(rho^2 \/ T'). $
  Chernoff's bound at $1 + 2 t rho^2 \/ T' = 1 \/ u$ finishes. For the third, the count has mean $n p$ and, by
  Proposition S1, variance at most $V$. Apply Cantelli's inequality.
]

== Tests of $theta = 0$

#proposition(4)[p-value with $sigma$ known][
  Under $theta = 0$, for every $Sigma$ in the class, the following is a valid p-value:
  $ min(1, (2 d overline(Phi)(max abs(tilde(Y)_i) \/ sigma)) / 0.6, B(norm(Y)^2 \/ sigma^2 - T) / 0.4). $
]
#proof[
  Each numerator is a valid p-value, by Propositions S3 and S2. The minimum is at most $alpha < 1$ only if
  the first is at most $0.6 alpha$ or the second at most $0.4 alpha$.
]
#code[
  `_guaranteed.with_known_sigma`. Both tails fall exponentially, in the square of the largest score and in the energy.
  Given $Sigma$, the shares are 0.5 each, and $B$ is the exact tail of Proposition S12, or 1 below the mean. Where the
  eigenvalues would cost too much, it is Proposition S2 at the true largest one.
]

#proposition(5)[p-value with $sigma$ unknown][
  Fix $1 <= k <= d$ and finite sets $cal(A) subset (0, 1)$ and $cal(X) subset (0, oo)$. Let $M$ be the
  largest and $K$ the $k$-th smallest of the $abs(tilde(Y)_i)$, and $N = norm(tilde(Y))$. Let
  $tilde(B)$ be the bound $B$ for a unit diagonal and $tilde(rho)$. With $m = EE abs(Z)^(3\/2)$, let
  $g(z) = 3 m (z^2 - 1) \/ 4 - (abs(z)^(3\/2) - m)$ and $V = tilde(rho)^2 Var g(Z)$. Put
  $ p_1 &= min_(alpha in cal(A)) [2 d overline(Phi)(sqrt(E(alpha; d, tilde(rho))) thin M \/ N) + alpha], \
    p_2 &= min_(x in cal(X)) [tilde(B)(x) + C(sqrt(d + x) thin K \/ N; k, d)], \
    p_3 &= V \/ (V + G_+^2), quad "where" G = min_(w > 0) sum_i g(w tilde(Y)_i). $
  For fixed shares $c_j >= 0$ that add up to 1, $min(1, p_1 \/ c_1, p_2 \/ c_2, p_3 \/ c_3)$ is a valid p-value for every
  $sigma$ and every $Sigma$ in the class. If $theta$ has at most $d - k$ non-zero entries and $norm(theta) -> oo$, then
  $p_2$ tends in probability to $min_(cal(X)) tilde(B)$.
]
#proof[
  All three are free of $sigma$, so let $sigma = 1$. If $M \/ N >= r$, then $N^2 <= E$ or
  $M >= r sqrt(E)$, for $E = E(alpha; d, tilde(rho))$. Proposition S3, applied to $tilde(eps)$, bounds the two chances. This
  holds for each fixed $r$ and $alpha$, so the minimum over $alpha$ bounds $PP(M \/ N >= r)$, and $p_1$ is valid by the
  remark above. Likewise, if $N \/ K >= r$, then $N^2 >= d + x$ or $K <= sqrt(d + x) \/ r$, and the latter puts $k$
  coordinates within that distance of $0$. So $p_2$ is valid. Next, $G <= sum g(tilde(eps)_i)$, which has mean 0 and,
  by Proposition S1, variance at most $V$. Cantelli's inequality makes $p_3$ valid. The three combine as before. Under the
  alternative at least $k$ coordinates are pure noise, so $K$ stays bounded in probability while $N$ grows,
  and $C(q; k, d) -> 0$ as $q -> 0$.
]
#code[
  `_guaranteed.with_unknown_sigma`, with $k = max(1, ceil(0.8 (d - s)))$. The set $cal(A)$ has 128 values of
  $-log alpha$ from 0.5 to $10^5$, and $cal(X)$ has 48 from $tilde(rho)$ to $2000 tilde(rho)$, evenly spaced on a log scale.
  The shares are 0.35, 0.05 and 0.6 if $tilde(rho) <= d \/ 8$ and $s <= d \/ 5$, and otherwise 0.6, 0.4 and 0. The function
  $g$ is orthogonal to $z^2 - 1$, so the minimum over $w$ costs little. It equals $d m (1 - R^4) \/ 4$, where
  $R = "mean" abs(tilde(Y)_i)^(3\/2) \/ (m (N^2 \/ d)^(3\/4))$. If $K = 0$, which has probability $0$, the p-value is 1.
]

#proposition(6)[Monte Carlo p-value][
  Let $Sigma$ be known. Let $S$ be a statistic that may depend on a pilot sample independent of all else,
  and $S_1, ..., S_n$ its values on $n$ independent null draws. Let $c$ count those with $S_j >= S(Y)$. Under $theta = 0$:
  + $(1 + c) \/ (n + 1)$ is a valid p-value, and is uniform on its possible values if ties have probability $0$.
  + Let $p_a$ be another valid p-value, $a$ a fixed level, and $F$ a fixed set on which $p_a <= a$. Let $c'$ count as $c$
    does, but leave out the draws in $F$. Report $p_a$ if $p_a <= a$, and otherwise $min(1, a + (1 + c') \/ (n + 1))$. This is a
    valid p-value.
]
#proof[
  Given the pilot, the $n + 1$ values are exchangeable, so the rank of $S(Y)$ is uniform, and counting ties
  can only raise $c$. For the second part, apply the first to the statistic that is $-oo$ on $F$ and $S$ elsewhere. Call
  that p-value $p'$. Where $p_a > a$, the data is outside $F$, and $p' = (1 + c') \/ (n + 1)$. So the reported value is at most
  $alpha <= a$ only if $p_a <= alpha$, and at most $alpha in (a, 1)$ only if $p_a <= a$ or $p' <= alpha - a$.
]
#code[
  `NullSample` is the first part. `signal_test` is the second, with $a = 0.002$ and $p_a$ from Proposition S4 or S5. With
  $sigma$ known, $F$ is nearly all of ${p_a <= a}$. With $sigma$ unknown it is empty, and $S$ is computed from $tilde(Y) \/ K$,
  so that its null law is free of $sigma$. By default $S$ depends on the $abs(Y_i)$ alone, so validity survives any
  change of signs. Each p-value of a batch is valid, but they share their draws. Values within about $10^(-7)$ of each
  other count as ties.
]

*Rounding.* With $sigma$ known, the default p-values rise when a score shrinks toward 0. In Proposition S5, $p_1$ rises when $M$ shrinks or $N$ grows. But $p_2$ and $p_3$ rise when $N$ shrinks,
$p_2$ also when $K$ grows, and $p_3$ when the mean of $abs(tilde(Y)_i)^(3\/2)$ does. So if the scores lie on a grid, the code computes each of these quantities from scores moved by half a step, in the direction that raises the p-value, and
the result is valid for the unrounded scores. The intervals below are widened in the same way. Finding the grid is empirical,
and needs 20 scores. Rounding to significant digits is not allowed for. With $sigma$ known, a
step $delta$ is ignored if $delta <= sigma sqrt(min v_i) \/ 8$ and $d delta^2 \/ 12 <= 0.05 rho sigma^2$. With $sigma$ unknown,
nothing is simulated if the correlation matrix has norm above $0.99 d$: the statistic would then depend only on the last digits
of the matrix.

== Intervals for the norm

Let $theta$ have at most $s$ non-zero entries (if $s$ is not given, the code takes $d$ with $sigma$ known, and a tenth of $d$ without it, here and in Proposition S5), and let $A_s$ be the sum
of the $s$ largest $Y_i^2$. For a level $alpha$, set
$ a = z_(0.15 alpha) sqrt(L), quad b = z_(0.35 alpha) sqrt(min(L, s)), quad
  tau = z_(0.15 alpha \/ (2d)), quad E_- = E(0.15 alpha; T, rho), $
and let $E_+ = T + x$, where Proposition S2 bounds $PP(X >= x)$ by $0.2 alpha$. Define
$ ell(sigma) &= max{ (sum_i (abs(Y_i) - sigma tau sqrt(v_i))_+^2)^(1\/2), thick
    sqrt(sigma^2 a^2 + (norm(Y)^2 - sigma^2 E_+)_+) - sigma a }, \
  u(sigma) &= sigma b + sqrt(min{A_s, (sigma^2 b^2 + norm(Y)^2 - sigma^2 E_-)_+}). $

#proposition(7)[interval with $sigma$ known][
  For every $Sigma$ in the class, $PP(ell(sigma) <= norm(theta) <= u(sigma)) >= 1 - alpha$. The end
  $ell$ does not involve $s$, and holds with that probability even if $s$ is wrong. If $Sigma$ is known, all this
  remains true with its largest eigenvalue as $L$, and the exact quantiles of $norm(eps)^2$ as $E_plus.minus$.
]
#proof[
  Write $r = norm(theta)$, and let $xi = theta^top eps \/ r$, or $0$ if $r = 0$. It is normal with variance at
  most $L$, and also at most $s$, which bounds the trace of $Sigma$ on the support. Consider five events:
  $ xi <= a, quad xi >= -b, quad max abs(tilde(eps)_i) <= tau, quad norm(eps)^2 <= E_+, quad norm(eps)^2 >= E_-. $
  They fail with chances at most $0.15$, $0.35$, $0.15$, $0.2$ and $0.15$ times $alpha$, by Propositions S2
  and S3, or by the definition of a quantile. Suppose all hold. The first term of $ell$ is the distance from $Y$ to the box
  ${abs(y_i) <= sigma tau sqrt(v_i)}$. The box contains $sigma eps$, so that distance is at most $r$. Next,
  $norm(Y)^2 = r^2 + 2 sigma r xi + sigma^2 norm(eps)^2$ lies between
  $r^2 - 2 sigma b r + sigma^2 E_-$ and $r^2 + 2 sigma a r + sigma^2 E_+$. Completing the squares gives the
  second terms of $u$ and of $ell$. Last, if $r > 0$ then $sqrt(A_s)$ is at least the norm of $Y$ on the support,
  which is at least $theta^top Y \/ r = r + sigma xi >= r - sigma b$. Only the second event involves $s$, and
  $ell$ does not use it.
]

#proposition(8)[interval with $sigma$ unknown][
  Compute $a$, $b$, $tau$ and $E_+$ at level $0.8 alpha$, in either way, and put $E' = E(0.12 alpha; T - s, rho)$. Let $R_m$ be $norm(Y)^2$ less its $m$ largest
  terms. Fix $k$ with $s < k <= d$, let $K$ be the $k$-th smallest $abs(tilde(Y)_i)$, and let $z$ solve
  $C(z; k - s, d - s) = 0.2 alpha$. Put
  $ overline(sigma) = min{K / z, thick min_m sqrt(R_m / (E' - m tau^2))}, $
  over those $m >= 0$ with a positive denominator. For every $sigma$ and every $Sigma$ in the class,
  $PP(ell(overline(sigma)) <= norm(theta) <= overline(sigma) b + sqrt(A_s)) >= 1 - alpha$. The same holds
  without the term $K \/ z$. If no term is left, the interval is $[0, oo)$.
]
#proof[
  Fix a set $U$ of $d - s$ coordinates on which $theta$ vanishes. Keep the first four events of the last proof.
  Replace the fifth by $sum_(i in U) eps_i^2 >= E'$, which fails with no greater chance than was allowed
  for it, by Proposition S3 and $sum_(i in U) v_i >= T - s$. Add a sixth, which fails with chance at most
  $0.2 alpha$: fewer than $k - s$ of the $i in U$ have $abs(tilde(eps)_i) <= z$. Suppose all six hold. Then fewer
  than $k$ of all the $abs(tilde(Y)_i)$ are at most $sigma z$, so $sigma < K \/ z$. Dropping $m$ terms removes at
  most $m sigma^2 tau^2$ from $sum_(i in U) Y_i^2$, so $R_m >= sigma^2 (E' - m tau^2)$. Thus
  $sigma <= overline(sigma)$. The three inequalities of the last proof that do not use the fifth event remain
  true when $sigma$ is replaced by a larger number.
]
#code[
  `_interval.norm_interval`, with $k = max(ceil(0.8 (d - s)), ceil(d \/ 2))$. If the ends cross, it sets the high
  one to $sigma b$ above the low one, and it returns $[0, oo)$ if $overline(sigma) = 0$. It also raises the high end
  where the scores refute $s$. All these changes only enlarge the interval.
]

== Other margins

Let $tilde(eps)_i = G(Z_i)$, where $(sqrt(v_i) Z_i)$ is Gaussian noise of the class, and $G$ is known, odd and increasing, with $EE G(Z)^2 = 1$. Let $q(x)$ be the size that $abs(G(Z))$ exceeds with chance $x$.
Proposition S1 holds for this noise too, since an even function of $tilde(eps)_i$ is an even function of $Z_i$.

#proposition(27)[p-value for a known margin][
  Let $P(sigma)$ be the p-value of Proposition S4, computed from the _normal scores_ $sigma sqrt(v_i) thin G^(-1)(tilde(Y)_i \/ sigma)$. Under $theta = 0$:
  + $P(sigma)$ is valid at the true $sigma$. So is the p-value of Proposition S6, computed from the normal scores.
  + Fix $k$, and let $K$ be the $k$-th smallest $abs(tilde(Y)_i)$. Let $x_alpha$ solve $C(x; k, d) = alpha \/ 2$, and put $sigma_alpha = K \/ G(x_alpha)$. Report 1, or any $alpha$ for which $P(sigma_alpha) <= alpha \/ 2$. This is a valid p-value, for every $sigma$.
]
#proof[
  At the true $sigma$, the normal scores are $sigma$ times Gaussian noise of the class. That is the first part.
  For the second, let $P^* <= P$ be the same p-value with the exact tail of the energy. It is valid too, and it rises with $sigma$, because every normal score over $sigma$ then shrinks.
  By Proposition S3, applied to the $Z_i$, we have $sigma_alpha > sigma$ except with chance $alpha \/ 2$. Suppose that this holds, and that the reported value is some $a <= alpha < 1$.
  Then $sigma_a >= sigma_alpha > sigma$, so $P^* (sigma) <= P^* (sigma_a) <= a \/ 2 <= alpha \/ 2$. That has chance at most $alpha \/ 2$.
]
#code[`_pvalue.pvalue_of`, and without $sigma$ `_guaranteed.with_other_margins`, which finds a small $alpha$ by bisection. Its $k$ is that of Proposition S5.]

#proposition(28)[interval for a known margin][
  Write $c(x) = sqrt(1 \/ x - 1)$. For a cap $t$, let $mu_t$ be the mean of $min(G(Z)^2, t)$, and let $w_t$ bound its standard deviation. Propositions S7 and S8 hold with
  $ a = c(0.15 alpha) sqrt(L), quad b = min(c(0.35 alpha) sqrt(min(L, s)), thick sqrt(s) thin q(0.7 alpha \/ s)), quad tau = q(0.15 alpha \/ d), \
    E_+ = T mu_(tau^2) + c(0.2 alpha) thin rho thin w_(tau^2), wide E(x; T', rho) = max_t (T' mu_t - c(x) thin rho thin w_t)_+, $
  where the maximum is over a fixed set of caps, and with $K \/ G(z)$ in place of the $K \/ z$ of Proposition S8.
]
#proof[
  Those proofs use only that each event fails with at most its stated chance. By Mehler's formula, the covariance of $eps$ is a mixture of entrywise products of $Sigma$ with correlation matrices. By Schur's product theorem, its eigenvalues are at most the largest of $Sigma$.
  So $xi$ has variance at most $min(L, s)$, and Cantelli's inequality gives $a$ and the first term of $b$. The second term, and $tau$, come from the union bound, whose chance is halved for $b$ because $xi$ is symmetric.
  The capped energy $sum v_i min(tilde(eps)_i^2, t)$ has variance at most $rho^2 w_t^2$, by Proposition S1. It is never above $norm(eps)^2$, and equals it for $t = tau^2$ on the third event. Cantelli's inequality gives $E_+$ and $E$.
  The count of the $abs(tilde(eps)_i) <= G(z)$ is the count of the $abs(Z_i) <= z$.
]
#code[`_interval._limits` and `_energy.HeavyEnergy`, which bounds $w_t$ by an upper Riemann sum.]

*The scores that stand clear.* With $sigma$ known, `analyze` lists the scores with $abs(tilde(Y)_i) > sigma q(alpha \/ d)$. By the union bound, one of them is pure noise with chance at most $alpha$.
Without $sigma$ it lists those above $overline(sigma) tau$, and none is pure noise on the events of Proposition S8. It lists none unless the test rejects.

== Numbers for the paper's theorems

#proposition(9)[constants for Theorem 1][
  If no variance exceeds 1, the paper's two bounds on $hat(Q)$ hold with $C = 183$, and its bound on $hat(N)$ with $C = 37$. They hold
  as well for the estimators that use a bound $rho$, with $psi = phi.alt(s, rho^2)$.
]
#proof[
  Let $sigma = 1$, $r = norm(theta)$, and let $lambda$ be the largest eigenvalue of $Sigma$ on the support $S$.
  Coordinates with $v_i = 0$ are allowed here, and contribute no error. Write
  $hat(Q) - r^2 = 2 theta^top eps + D$. We claim that $norm(D)_2 <= 13.35 psi$, where $norm(dot)_2$ is the
  root mean square. For $s > rho$, $D = norm(eps)^2 - T$ and $norm(D)_2 <= sqrt(2) psi$.

  For $s <= rho$ put $kappa = rho \/ s >= 1$ and $l = log(1 + kappa^2) >= log 2$, so that $tau^2 = 9 l$ and
  $psi = s l$. The $chi_1^2$ law has hazard rate at least $1\/2$. So given $abs(Z) > tau$, the overshoot
  $Z^2 - tau^2$ is stochastically below an exponential variable of mean 2. Hence $tau^2 <= beta <= tau^2 + 2$,
  and $g(z) = (z^2 - beta) ind(abs(z) > tau)$ has mean $0$ and variance at most $8 e^(-tau^2 \/ 2)$. Now
  $ D = sum_(i in.not S) v_i g(tilde(eps)_i) + sum_(i in S) (eps_i^2 - v_i) + sum_(i in S) v_i (1 + g(tilde(Y)_i) - tilde(Y)_i^2). $
  By Proposition S1 the first sum has root mean square at most
  $sqrt(8) s kappa (1 + kappa^2)^(-9\/4) <= 0.595 s$, the worst case being $kappa = 1$. The second has at most
  $sqrt(2) s$. In the third, $g(y) - y^2$ lies in $[-beta, 0]$, so each term is at most $beta - 1 <= 9 l + 1$ in
  size. Altogether $norm(D)_2 <= s (9 l + 3.01) <= 13.35 psi$.

  So $norm(hat(Q) - r^2)_2 <= 2 r sqrt(lambda) + 13.35 psi$, and Cauchy--Schwarz gives
  $C = 4 + 13.35^2 < 183$. The second bound follows from $lambda <= overline(psi)$. For the norm,
  $abs(hat(N) - r) <= 2 abs(theta^top eps) \/ r + sqrt(abs(D))$, without the first term if $r = 0$. Also
  $lambda <= min(s, rho) <= psi \/ log 2$. Hence
  $norm(hat(N) - r)_2^2 <= (2 \/ sqrt(log 2) + sqrt(13.35))^2 psi < 37 psi$.
]
#code[
  `exact.SQUARED_NORM_CONSTANT` and `exact.NORM_CONSTANT`. For one $theta$ and $Sigma$,
  `exact.squared_norm_mse` adds the squared bias of $hat(Q)$ to the sum of all covariances between its terms.
]

#proposition(10)[Le Cam's method of two mixtures][
  Let $P_0$ be the law of $Y$ at $theta = 0$ and noise level $sigma_0$. Let $P_1$ be its law at noise level 1,
  mixed over a prior on signals of norm $r$, and suppose that $Gamma = dif P_1 \/ dif P_0$ exists. If the
  covariance, these signals and both noise levels belong to the class, then every estimator's worst squared error over $sigma^2$, and every
  test's risk at separation $r$, are respectively at least
  $ r^2 / 2 thin EE_0 [Gamma / (1 + sigma_0^2 Gamma)] quad "and" quad EE_0 min(1, Gamma). $
]
#proof[
  A worst case is at least the average of the risks under $P_0$ and $P_1$, which for an estimate $t$ is
  $EE_0 [t^2 \/ sigma_0^2 + (t - r)^2 Gamma] \/ 2$. Minimize over $t$ inside the expectation. For a test $Psi$,
  the two errors add up to $EE_0 [Psi + (1 - Psi) Gamma] >= EE_0 min(1, Gamma)$.
]
#code[
  `Instance.bayes_risk` and `Instance.testing_risk`. The reduced vector is sufficient, so $Gamma$ is computed
  from it. With $sigma$ known, $sigma_0 = 1$. The expectations are estimated by simulation.
]

== The estimate, and the exact tail

Let $mu(t)$ and $w(t)$ be the mean and the standard deviation of $(Z^2 - t)_+$, and
$X(t) = sum_i (Y_i^2 \/ sigma^2 - t v_i)_+$.

#proposition(11)[the rate of our estimate][
  Let the largest variance be 1, and $rho <= T$. Let $t$ solve $min(rho w(t), T mu(t)) = s t \/ 4$, and put
  $ R = min(4 X(t), 0.35 phi.alt), wide Q = min(X(t) - T mu(t), thick 6 s + X(t + 6)) + R, wide hat(N) = sigma sqrt(Q_+). $
  For every $theta$ with at most $s$ non-zero entries and every $Sigma$ in the class,
  $EE (hat(N) - norm(theta))^2 <= 16 sigma^2 phi.alt$.
]
#proof[
  The left side of the equation is positive, continuous and non-increasing, so $t$ exists and is unique. Let $sigma = 1$,
  $r = norm(theta)$, and let $S$ be the support.
  Since $(y^2 - t)_+ = y^2 - min(y^2, t)$, without the cap $6 s + X(t + 6)$ we would have
  $ Q = norm(Y_S)^2 - W + V + R, wide W = sum_(i in S) v_i (min(tilde(Y)_i^2, t) + mu), wide
    V = sum_(i in.not S) v_i ((tilde(eps)_i^2 - t)_+ - mu). $
  The cap is at least the support's share of $X(t)$. So all it can do is to replace $V$ by some $V'$ between 0 and $V$.
  For any $x >= 0$ we have $(sqrt(Q_+) - x)^2 <= abs(Q - x^2)$.

  _Few spikes, $s <= rho$._ Put $kappa = rho \/ s$ and $l = log(1 + kappa^2) >= log 2$. First, $t <= 5 l$. Indeed, at $t_0 = 5 l$
  the overshoot argument of Proposition S9 gives $w(t_0)^2 <= 8 PP(Z^2 > t_0) <= 8 sqrt(2 \/ (pi t_0)) e^(-t_0 \/ 2)$. So
  $kappa w(t_0) <= 1.86 kappa (1 + kappa^2)^(-5\/4) <= 0.79 < t_0 \/ 4$, the worst case being $kappa = 1$. Now $t + mu(t)$
  increases and $mu(5 log 2) < 0.11$, so $W$ and $R$ both lie between 0 and $5.16 phi.alt$. Also $EE abs(V) <= rho w$ by
  Proposition S1, and $EE abs(V) <= 2 T mu$, so $EE abs(V') <= s t \/ 2 <= 2.5 phi.alt$. Take $x = norm(Y_S)$, which is within
  $norm(eps_S)$ of $r$, and note that $EE norm(eps_S)^2 <= s <= phi.alt \/ log 2$. By Minkowski's inequality the risk is at most
  $(1 \/ sqrt(log 2) + sqrt(7.66))^2 phi.alt < 16 phi.alt$.

  _Many spikes, $s > rho$._ Here $phi.alt = rho$, and $s t <= 4 rho w(0) = 4 sqrt(2) rho$. Let $xi = theta^top eps \/ r$, or 0 if
  $r = 0$, so that $EE xi^2 <= rho$. Then
  $ Q - (r + xi)^2 = (R - xi^2) + (V' + U) + (sum_(i in S) v_i - W), wide U = sum_(i in S) (eps_i^2 - v_i). $
  The first bracket has mean absolute value at most $rho EE max(Z^2, 0.35) < 1.16 rho$. The second lies between $U$ and $U + V$.
  Both are centred sums of even functions with variances at most 2, so by Proposition S1 it has mean square at most $4 rho^2$.
  The third is at most $s t$ in size, because $1 - mu = EE min(Z^2, t)$ lies in $[0, t]$. Take $x = abs(r + xi)$, which is within
  $abs(xi)$ of $r$. The risk is at most $(1 + sqrt(3.16 + 4 sqrt(2)))^2 rho < 16 rho$.
]
#code[`estimate_norm`, given $s$ and $sigma$. The proof holds with any non-negative number in place of 6. The cap stops one large block of noise that just passes $t$ from counting more than $s$ times. The measured constant is far smaller: see @findings-ours.]

#proposition(12)[the exact tail of the energy; compare @imhof][
  Let $Sigma$ have positive eigenvalues $lambda_j$, the largest being $lambda_1$, and put
  $M(z) = product (1 - 2 lambda_j z)^(-1\/2)$. Take $x > 0$, an angle $0 < beta < pi \/ 2$, and a real $c < 1 \/ (2 lambda_1)$
  other than 0. Along the ray $z = c + u e^(i beta)$, $u > 0$,
  $ 1/pi "Im" integral M(z) e^(-z x) (dif z) / z = cases(PP(norm(eps)^2 > x) quad & "if" c > 0, -PP(norm(eps)^2 <= x) & "if" c < 0). $
]
#proof[
  On the vertical line through $c$ this is the inversion formula for the Laplace transform, with the two halves of the line
  joined by conjugation. The integrand is analytic off the real axis. Between that line and the ray, $M(z) \/ z$ falls like
  $abs(z)^(-3\/2)$ or faster, and $e^(-z x)$ is bounded. So by Cauchy's theorem the line may be turned onto the ray.
]
#code[
  `_energy.ExactEnergy` takes $beta = 3 pi \/ 8$ and $c$ near the saddlepoint of $M(z) e^(-z x)$, where the integrand hardly
  oscillates. It uses a trapezoidal rule on 51 points. Its tests find a relative error below $10^(-5)$, down to chances of
  $10^(-300)$. Batches of over 200 are interpolated, which for unusual spectra can raise that to $10^(-2)$ far out. The eigenvalues are found for dense matrices, for blocks with unit variances, for purely factor noise, and for any
  model with $d <= 3000$.
]

== Two groups <groups>

There are $n$ samples of $d$ features, and perhaps strata. A _labelling_ divides the samples into two groups, with the observed
numbers in each stratum. Let $g_0$ be the true labelling, which is fixed. List after it either all the others, or $B$ uniform
draws from all labellings, independent of one another and of the data, and call the list $g_0, ..., g_B$.

#proposition(13)[the permutation p-value; compare @westfall, @phipson][
  Suppose that permuting the samples within strata does not change their joint law. Give each entry of the list a score $U_b$,
  by any rule that treats the entries alike: reordering the list reorders the scores, and permuting the samples within
  strata, together with every labelling, changes no score. Then
  $p = \#{b : U_b >= U_0} \/ (B + 1)$ has $PP(p <= alpha) <= alpha$ for every $alpha >= 0$. The same holds for any statistic that is at least $p$.
]
#proof[
  Let $p_b$ be the same fraction with $U_b$ in place of $U_0$. Among the entries with $p_b <= alpha$, take one with the least score.
  They all count towards its fraction, so there are at most $alpha (B + 1)$ of them. Now permute the samples within strata by
  a uniform random permutation, and carry the list along. No score changes. The permuted data have the same law for every permutation, so
  they are independent of it. Given those data, $g_0$ is therefore uniform, and any random $g_b$ are still independent and uniform.
  So $g_0$ is equally likely to be any entry of the list, and $PP(p_0 <= alpha)$ is the expected share of entries with $p_b <= alpha$.
]
#code[
  `compare_groups`. For each entry, a feature's squared score is $log(1 + t^2 \/ nu)$, where $t$ is its pooled t-statistic, after the
  strata's means are removed, on $nu$ degrees of freedom. Let $p_Sigma$ and $p_max$ be the shares of entries whose sum, and whose
  maximum, is as large. The entry's rank is that of $min(p_Sigma \/ 3, p_max \/ 2)$, with ties broken by $p_Sigma p_max$.

  Groups that differ in spread are not exchangeable, and what we do for them is empirical. Each entry has a mean, over the
  features, of the log ratio of its groups' variances. If that is in the outer 2.5% of the list on either side, the entry takes its rank from a
  second ranking, in which every $t$ is studentized by the entry's own common ratio. These ranks are the scores, and the rule still treats entries alike. A group of one is never studentized.
  Studentizing is known to restore the level in large samples @chung, and a common ratio keeps the degrees of freedom of small ones.
  If the true labelling is in the outer 0.5% on either side, we report the larger of that p-value and the one from Welch's statistics.
  If the features are skewed too, a bootstrap may raise the p-value further, which keeps it valid.
]

== Formulas without a proof <formulas>

The other estimates are empirical. The constants of the first three, and the 4, 4 and 0.35 in Proposition S11, are those that
`python -m tuning` finds. It minimizes the mean of the worst risk over the rate (the geometric mean, without $s$), on a grid of powers of $sqrt(2)$.

#let fitted(name) = str(data.constants.at(name))

*The noise level.* Divide the $tilde(Y)_i$ by their median absolute value over 0.6745, to get $z_i$. Take the frequency
$u^2 = #fitted("lowest_frequency") + log(1 + #fitted("frequency") s \/ tilde(rho))$, and let $A e^(i omega)$ be the mean of
$e^(i u z_j)$, with $A$ kept above $e^(-u^2)$. Then $nu = -2 log A \/ u^2$ estimates the variance of the $z_i$, and $omega^2 \/ u^2$
their squared mean. With $a = min(s \/ d, 1\/3)$ and $delta = tilde(rho) \/ d$, the estimate of their noise variance is
$ (nu + #fitted("shift_weight") omega^2 \/ u^2) / (1 + b), wide
  b = min((-#fitted("bias") log(1 - a)) / (u^2 (1 + #fitted("bias_damping") delta \/ a)), (e + 3 delta)_+), wide
  e = ("mean" min(z_i^2, 9)) / (nu + omega^2 \/ u^2) - 1. $
The first term of $b$ is a typical bias from the spikes. The second lets the data refute it, with three standard errors to spare.
Without $s$, we take a tenth of $d$ for it, lower that to at most $tilde(rho) \/ 2$ in the frequency, and replace $e + 3 delta$ by
$e \/ (4 u^2)$, the bias from as many tall spikes as would explain $e$.

*The norm without $sigma$.* Estimate the noise variance by $nu + omega^2 \/ u^2$, and use Proposition S11's formula with two changes.
The refund is at most $#fitted("refund_without_sigma") phi.alt^*$. And $rho w(t)$ gains the term
$#fitted("sigma_error") thin T thin EE[Z^2; Z^2 > t] thin (tilde(rho) + s \/ max(1, log(s \/ tilde(rho)))) \/ d$, for the error in $sigma$.
If $s$ is given, the result is clipped as in Theorem S16, at this noise level.

*The norm without $s$.* Let $D = log(1 + d)$. Over $t = 0$ and $sqrt(t) = 0.8, 1.2, ...$ up to $sqrt(2 D + 1)$, maximize
$X(t) - T mu(t) - min(P_1, P_2)$, and take the root of its positive part. The two penalties are
$ P_1 = #fitted("penalty") rho w log(1 + (#fitted("penalty_scale") rho w) / D) + #fitted("factor_penalty") rho (log rho / (#fitted("penalty_scale") D) - t / 2)_+, wide
  P_2 = #fitted("penalty_cap") T mu log(1 + (T mu) / D). $
If $sigma$ is unknown too, $t$ starts from the level for $s = d \/ 10$, and the penalties use $min(2 rho, T)$ for $rho$.

*The effect of two groups* is the root of the mean over features of $delta^2$, where $delta$ is the difference of means over the pooled standard deviation. Fit the strata and the groups by least squares. Let $D = sum c_i x_i$ be a feature's difference, and $S^2$ its
residual variance on $nu$ degrees of freedom. Of these, group $g$ has $nu_g$, and it has the share $w_g$ of the residual sum of squares. With $c_g = sum_(i in g) c_i^2$ and $c = c_1 + c_2$, we estimate $delta^2$ by
$ (1 - 2 / nu') (D^2 / S^2 - sum_g (c_g - (c nu_g) / nu) (nu w_g \/ nu_g) / (1 - 2 w_g \/ (nu_g + 2))) - c, wide nu' = max(2.5, 1 \/ sum_g overline(w)_g^2 \/ nu_g), $
where the bar is a mean over features. For equal groups with equal variances this is nearly the unbiased estimate. The interval for the mean square is the jackknife's, with Student's quantile on $nu$ degrees of freedom, and a standard error no less than that of independent Gaussian noise. Heavy tails inflate $1 \/ S^2$, so the low end is lowered by twice the jackknife's bias, if positive, and a quarter of the half-width, but by at most $2 \/ (nu + 2)$ of the estimate $W$. These constants were chosen on our two data sets and on simulated noise. The high end is raised by $W r^2 \/ 2$, for the skew of $1 \/ S^2$, where $r$ is the half-width over $W$, but at most Student's quantile times $sqrt(2 \/ nu)$. Features whose $abs(t)$ passes Bonferroni's
critical value $t_*$ give a second low end, the sum of $(1 - t_* \/ abs(t))^2 D^2 \/ S^2$ over $d$, times the lower $alpha \/ 2$ point of $chi_nu^2 \/ nu$. No effect is given if the residuals' mean skewness exceeds both $0.145 sqrt(nu)$ and three Gaussian standard errors, or if their excess kurtosis is above $b sqrt(max(1, 10 \/ d))$, with $b = nu \/ 8$ kept within $[3, 4.5]$. We measure the kurtosis by $2 nu^2$ times the mean fall of a log sum of squares when one sample is left out, less its Gaussian mean. If the others' part $R$ of $W$ has jackknife error $e$, we report $W - min(R e^2 \/ (W^2 + e^2), W - R)$, kept within the interval.
The low end is 0 unless the permutation test rejects.
