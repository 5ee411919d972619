#import "../style.typ": *

= Proofs with the noise level unknown

The true noise level is 1, and $s <= d \/ 4$. Write
$ a = s / d, wide l = log(1 + rho^2 / s^2), wide omega = rho / d, wide eta = sqrt(rho max(s, rho)) / d. $
For a vector $y$, let $norm(y)_((s))$ be the root of the sum of its $s$ largest squares. This is a norm, $U = norm(Y)_((s))$, and $norm(theta)_((s)) = r$. Therefore
$ r - norm(eps_S) <= norm(Y_S) <= U <= r + norm(eps)_((s)). $ <top>

#lemma("A′")[the noise in a mean over all scores][
  If $f$ is even and $Var f(Z) <= 1$, the mean of $f(Y_i)$ over all scores has standard deviation at most $(rho + sqrt(rho V)) \/ d$, where $V = sum_(i in S) Var f(Y_i)$. If $abs(f) <= 1$, that is at most $2 eta$.
]
#proof[
  Lemma A covers the scores outside $S$. For those in $S$, expand $f(theta_i + x) = sum_j c_(i j) "He"_j (x)$. By Mehler's formula their sum has variance $sum_(j >= 1) sum_(i, k in S) c_(i j) c_(k j) Sigma_(i k)^j$.
  The matrix of the $Sigma_(i k)^j$ has Frobenius norm at most $rho$, which bounds its eigenvalues. So the variance is at most $rho sum_(j >= 1) sum_i c_(i j)^2 = rho V$.
]

Let $D$ be the distance from 1 to the interval $I_0$. The next lemma holds for every estimate $tau$ that lies in $I_0$, such as $tau_0$.

#lemma("E")[the estimate of the noise level][
  (i) $PP(D > x) <= C eta^2 \/ x^2$ for $0 < x <= 1\/2$, and $EE tau_0^2 <= C$.
  (ii) If $D <= 1\/2$, then $1\/3 <= tau_0 <= 3.1$ and $abs(tau - 1) <= C a + D$.
  (iii) If $s <= rho$ and $0 < x <= 1\/3$, then $PP(abs(tau - 1) > x) <= C omega^2 \/ x^2$, and $EE abs(tau - 1) ind(abs(tau - 1) <= 1\/3) <= C omega$.
]
#proof[
  (i) A shift only lowers $PP(Y_i^2 <= t)$. So the share of the $Y_i^2$ that are at most $t$ has a mean between $(1 - a) PP(Z^2 <= t)$ and $PP(Z^2 <= t)$.
  If $I_0$ lies below $1 - x$, that share is at least $1\/2$ at $t = q_0 (1 - x)$, where its mean is at most $1\/2 - c x$.
  If $I_0$ lies above $1 + x$, it is below $1\/2$ at $t = q_a (1 + x)$, where its mean is at least $1\/2 + c x$. Lemma A′ and Chebyshev's inequality give the first claim.
  For the second, at least $d \/ 2 - s >= d \/ 4$ of the $eps_i^2$ are $q_0 tau_0$ or more, so $(q_0 tau_0)^2 d \/ 4 <= sum eps_i^4$.

  (ii) The ratio $q_a \/ q_0$ is at most $1 + C a$, and at most 2.06. Also $1 + 2 a <= 3\/2$.

  (iii) Here $a <= omega = eta$. If $x >= 2 C a$, use (i) and (ii) with $x \/ 2$. Otherwise the bound exceeds 1, for a large enough constant. Integrating over $x$ gives the mean.
]

#lemma("F")[a crude bound is enough on a rare event][
  Suppose that always $abs(hat(r) - r) <= norm(eps)_((s)) + C sqrt(tau_0 s kappa)$. Then $EE (hat(r) - r)^2 bb(1)_A <= C s kappa sqrt(PP(A))$ for every event $A$.
]
#proof[
  By Jensen's inequality, $EE (norm(eps)_((s))^2 \/ s - kappa)_+^2 <= (d \/ s) thin EE (Z^2 - kappa)_+^2 <= 8 \/ e$. With $EE tau_0^2 <= C$, this gives $EE (hat(r) - r)^4 <= C (s kappa)^2$. Now use the Cauchy--Schwarz inequality.
]

For $s <= rho$ we have $phi.alt^* = s l$, with $l >= max(log 2, 2 log(rho \/ s))$. Since $x log(e \/ x) <= 1$ for $x <= 1$,
$ omega kappa = 2 omega log(e \/ omega) + 2 omega log(rho \/ s) <= C l. $ <delta-v>
So by Lemmas E(iii) and F, the event $abs(tau - 1) > 1\/3$ adds at most $C phi.alt^*$ to the risk of such an estimator.

== Theorem S29

The integrand of $hat(Q)$ at the level $t$ has three parts:
$ sum_(i in S) (ind(Y_i^2 > tau t) - p(t)) quad + quad F(tau t) quad + quad (d - s) (p(tau t) - p(t)). $ <three-parts>
The first part lies in the range to which we clip, and its integral is $norm(Y_S)^2 \/ tau - s$. As in @two-bounds, a band errs by at most $2 s$, and by at most the size of the other two parts.

=== Few spikes: $s <= rho$

The clipped bands add up to at least $-s$. The last band is at least $norm(Y_S)^2 \/ tau - 2 K s - d thin mu(2 K)$, and $d thin mu(2 K) <= s$. Since $2 K + 2 <= 5 kappa$, we get
$tau hat(Q) >= norm(Y_S)^2 - 5 tau s kappa$. Also $W <= C s tau_0$, so by Lemma C(i), $g_W$ exceeds the root by at most $C sqrt(s tau_0)$. With @top, the estimator therefore meets the condition of Lemma F.

Let $t_0$ be the first even number that is at least $3 l$. If $t_0 > 2 K$, then $kappa <= 2 K < 3 l$, and Lemma F for the sure event is the theorem. So let $t_0 <= 2 K$. It remains to bound the error on the event $G$ that $abs(tau - 1) <= 1\/3$.
Using the first bound for the bands below $t_0$, and the second above,
$ abs(tau hat(Q) - norm(Y_S)^2) <= tau s (1 + t_0) + integral_(2 t_0 \/ 3)^oo abs(F(t)) dif t + tau d integral_(t_0)^oo abs(p(tau t) - p(t)) dif t. $
The first term is at most $C s l$. By Lemma B the second has mean at most $4 rho e^(-t_0\/6) <= 4 s$. The density of $Z^2$ at $x$ is below $e^(-x\/2) \/ sqrt(x)$. So on $G$, the mean value theorem gives $abs(p(tau t) - p(t)) <= C abs(tau - 1) e^(-t\/6)$, and by Lemma E the third has mean at most $C rho e^(-t_0\/6) <= C s$.
Hence $g_W (tau hat(Q))$ is within $sqrt(C s l)$ of $norm(Y_S)$, in mean square on $G$. Taking the minimum with $U >= norm(Y_S)$ can only bring it closer. Lemma D(i) finishes this case.
It used only that $tau$ and $tau_-$ lie in $I_0$, so it proves Theorem S22 too.

=== Many spikes: $s > rho$

Put $lambda = max(1, log(s \/ rho))$, so that $phi.alt^* = s \/ lambda$. Then $rho <= phi.alt^*$, and $eta <= C a e^(-lambda\/2) <= C a \/ lambda$. Call the signal _long_ if $r^2 > s lambda$. We will show, for $tau$ and in the same way for $tau_-$, that
$ abs(tau - 1) <= R + C a ind("the signal is long"), wide "where" EE R <= C a \/ lambda. $ <level-error>

*Step 1: the median alone.* By Lemma E(i), $D$ has mean at most $C eta$ on the event $D <= 1\/2$. Outside that event $abs(tau - 1) <= 1 + 2 tau_0$, which by the Cauchy--Schwarz inequality adds at most $C eta$ to the mean.
So Lemma E(ii) proves @level-error if the signal is long, or if $lambda < 8$. From here on let $r^2 <= s lambda$, $lambda >= 8$ and $D <= 1\/2$.

*Step 2: what clipping does.* Clipping a number $x$ into an interval $I$ leaves it within $max(abs(x - 1), "dist"(1, I))$ of 1. It also leaves it within the width of $I$ plus $"dist"(1, I)$.
The interval $I(u)$ has width at most $7 a \/ u^2$. If a frequency $u_*$ is not left out, use the second bound there, and the first at every later step. With the maximum over the intervals that are kept,
$ abs(tau - 1) <= 7 a \/ u_*^2 + D + max_(u <= u_*) "dist"(1, I(u)). $ <after-clipping>
The values of $u^2 tau_0$ fall by halves, from $2 lambda_0$ to below 2, and $lambda_0 >= lambda$ since $rho >= sqrt(d)$. So one of them lies between $lambda \/ 8$ and $lambda \/ 4$, and we take that one for $u_*$.
By Lemma E(ii), $lambda \/ 25 <= u_*^2 <= 3 lambda \/ 4$, and every frequency has $u^2 >= 1 \/ 3.1$.

*Step 3: the cosines, at all frequencies at once.* The frequencies depend on the data, so we need a uniform bound. Let $macron(chi)(u)$ be the mean of $chi(u)$ at a fixed $u$, and put
$ Omega = e^(3 lambda\/8) sup_(u^2 <= 3 lambda \/ 4) abs(chi(u) - macron(chi)(u)). $
Since $chi(0) = macron(chi)(0)$, the supremum is at most the integral of $abs(chi' - macron(chi)')$ from 0 to $sqrt(3 lambda \/ 4)$. The derivative $-chi'(u)$ is the mean of $Y_i sin(u Y_i)$, an even function whose square is at most $Y_i^2$.
So Lemma A′ applies with $V <= s + r^2 <= 2 s lambda$, and $chi'(u)$ has standard deviation at most $C eta sqrt(lambda)$. Hence
$ EE Omega <= C lambda e^(3 lambda\/8) eta <= C a lambda e^(-lambda\/8) <= C a \/ lambda^2. $

*Step 4: the intervals are nearly right.* The number $e^(u^2\/2) macron(chi)(u)$ is the mean of $cos(u theta_i)$, so it lies between $1 - 2 a >= 1\/2$ and 1.
If $chi(u)$ were $macron(chi)(u)$, then $I(u)$ would therefore contain both 1 and $1 + a \/ u_*^2$, for every $u <= u_*$. The true $e^(u^2\/2) chi(u)$ differs from that number by at most $Omega$.
Suppose that $Omega <= a \/ (40 lambda)$, which is below $1\/4$. Then $chi(u) > 0$, $log chi(u)$ moves by at most $4 Omega$, and $I(u)$ moves by at most $8 Omega \/ u^2 <= 25 Omega$. That is less than half of $a \/ u_*^2$.
So all these intervals meet, none is left out, and $"dist"(1, I(u)) <= 25 Omega$. If $Omega$ is larger, Lemma E(ii) gives $abs(tau - 1) <= C lambda Omega + D$.
With @after-clipping, that proves @level-error.

*Step 5: from the noise level to the norm.* In @three-parts, the last part has one sign at all levels, and its integral is $(d - s) (1 \/ tau - 1)$. So
$ abs(tau hat(Q) - (norm(Y_S)^2 - s)) <= integral_0^oo abs(F(t)) dif t + d abs(tau - 1). $
By Lemmas B and D(ii) and @level-error, $tau hat(Q) = (r + xi)^2 + E_1 + E_2$, where $EE abs(E_1) <= C phi.alt^*$. The term $E_2$ is 0 unless the signal is long, and is then at most $C s$ in size.
The same holds for $tau hat(Q)_+ + W$, since $W <= d abs(tau - 1) + d abs(tau_- - 1)$. The number $g_W (tau hat(Q))$ is the mean of the roots of these two.
The term $E_1$ moves a root by at most $sqrt(abs(E_1))$. Where $abs(xi) <= r \/ 2$, the term $E_2$ moves it by at most $C s \/ r <= C sqrt(s \/ lambda)$.
Elsewhere it moves it by at most $C sqrt(s)$, but the chance of that is at most $4 rho \/ r^2 <= 4 rho \/ s$. Since $EE xi^2 <= rho$, the estimate $g_W (tau hat(Q))$ has risk at most $C phi.alt^*$.
Finally, $U >= norm(Y_S) >= r + xi$. So where the minimum is $U$, its error is at most the larger of $abs(xi)$ and the error of that estimate. #h(1fr) $square$

== Theorems S16 and S30 <exact-without>

Here $tau = tau_0$ and $s <= rho$. Let $hat(r)_t$ be the estimator @thresholded. By @top, it meets the condition of Lemma F. Let $G$ be the event that $abs(tau - 1) <= delta$, for a $delta <= 1\/3$.
Choose $t_0 >= 0$ with $t_0 <= (1 - delta) t$.

*Before clipping.* The threshold $u = tau t$ is random, but @share and Lemma C hold for each draw. Since $sqrt(tau) thin g_W (x) = g_(tau W) (tau x)$, the estimate before clipping is $g_(s u) (H_S (u) + integral_u^oo F + beta)$, with the bias
$ beta = d (mu(tau t) - tau mu(t)) - s thin mu(u). $
By Lemma B, $EE integral_(t_0)^oo abs(F) <= 4 rho e^(-t_0\/4)$. The derivative of $mu(tau t) - tau mu(t)$ in $tau$ is $-t thin p(tau t) - mu(t)$, which on $G$ is at most $(t + 2) e^(-t_0\/2)$ in size.
So by Lemma E(iii), $EE abs(beta) bb(1)_G <= C rho (t + 2) e^(-t_0\/2) + s$.

*Clipping* adds at most the distance from $r$ to the interval from $U - sqrt(tau s kappa)$ to $U$. By @top, $r$ is above that interval by at most $norm(eps_S)$. It is below by at most a distance whose square is
$ (norm(eps)_((s)) - sqrt(tau s kappa))_+^2 <= (norm(eps)_((s))^2 - tau s kappa)_+ <= abs(1 - tau) s kappa + sum_i (eps_i^2 - kappa)_+. $
On $G$ this has mean at most $C omega s kappa + 2 s \/ e$. The complement of $G$ has chance at most $C omega^2 \/ delta^2$, and Lemma F applies there. As in the proof of Theorem S14, Lemmas C and D(i) now bound the root of the risk by
$ sqrt((1 + delta) s t) \/ 2 + C (s + rho e^(-t_0\/4) + rho (t + 2) e^(-t_0\/2) + s kappa omega \/ delta)^(1\/2). $ <any-threshold>

*Theorem S16.* Take $t = 3 l$, $delta = 1\/3$ and $t_0 = 2 l$. Then $rho e^(-t_0\/4) <= s$, and by @delta-v the risk is at most $C s l$. #h(1fr) $square$

*Theorem S30, for $rho^2 < s d$.* Here $rho = s e^(L\/4)$, and $omega <= sqrt(a)$. Take $t = L + 3$, $delta = 1 \/ max(3, L)$ and $t_0 = L$. Then $(1 + delta) t <= L + 5$.
Since $L <= kappa$, we have $kappa omega \/ delta <= C kappa^2 sqrt(a) <= C$. So @any-threshold is at most $sqrt(s L) \/ 2 + C sqrt(s)$.

*Theorem S30, for $rho^2 >= s d$.* Here $L = 2 log(d \/ s)$, and we use nothing about the correlations. Let $n(x)$ be the number of scores outside $S$ with $abs(eps_i) > x$.

#lemma("G")[the count falls quickly][
  For every correlation matrix, and $x >= 2 b > 0$, we have $EE (n(x) \/ n(x - 2 b)) <= e^(-b x + b^2\/2)$, where $0 \/ 0 = 0$.
]
#proof[
  Write $eps_i = w_i^top X$, with unit vectors $w_i$ and a standard normal vector $X$. The ratio is the sum, over $i$ and both signs, of $ind(plus.minus eps_i > x) \/ n(x - 2 b)$.
  In the mean of one term, substitute $X = X' plus.minus b w_i$, and let $eps'$ and $n'$ belong to $X'$. The event becomes $plus.minus eps'_i > x - b$. On it the ratio of the densities, $e^(minus.plus b eps'_i - b^2\/2)$, is at most $e^(-b x + b^2\/2)$.
  No score moves by more than $b$, so $n(x - 2 b) >= n'(x - b)$. The new terms $ind(plus.minus eps'_i > x - b) \/ n'(x - b)$ add up to at most 1.
]

At least $s$ of the $2 s$ largest squares are pure noise. So $T <= L + sum_i (eps_i^2 - L)_+ \/ s$, and $EE T <= L + 2$.
The sum in the estimator is $H_S (T)$ plus the noise that is let in, which is $integral_sqrt(T)^oo 2 x thin n(x) dif x$. From $sqrt(T)$ on, $n(x) <= 2 s$. So from $sqrt(T) + 2 b$ on, $n(x) <= 2 s thin n(x) \/ n(x - 2 b)$.
By Lemma G, the noise let in has mean at most
$ 8 s (b thin EE sqrt(T) + b^2) + 4 s e^(b^2\/2) \/ b^2, $
which for $b = (L + 2)^(-1\/6)$ is at most $23 s (L + 2)^(1\/3)$. By @share and Lemmas C and D(i), the root of the risk is at most $sqrt(s (L + 2)) \/ 2 + sqrt(s) + sqrt(23 s) (L + 2)^(1\/6)$.

That proves the bound in both cases. Not knowing $sigma$ cannot lower the minimax risk, so Theorem S14 gives the limit. #h(1fr) $square$
