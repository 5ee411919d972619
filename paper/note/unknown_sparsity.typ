#import "../style.typ": *

= Proofs with the sparsity unknown

== Theorem S23

*(i)* Let $r_1$ and $r_2$ be the roots of the two terms in the maximum. Put $V = norm(eps)^2 - d$ and $x = 4 rho log d$, and take $xi$ from Lemma D. Then
$ norm(Y)^2 - d - x = (r + xi)^2 - xi^2 + V - x. $ <energy>
_Too high._ For any $a > 0$ we have $(abs(Y_i) - a)_+ <= abs(theta_i) + (abs(eps_i) - a)_+$, and $(abs(eps_i) - a)_+^2 <= (eps_i^2 - a^2)_+$. So $(r_1 - r)_+^2 <= sum_i (eps_i^2 - 2 log d)_+$, which has mean at most $d thin mu(2 log d) <= 2$.
By @energy, $r_2 - r <= abs(xi) + sqrt((V - x)_+)$. We can write $V = sum lambda_j (Z_j^2 - 1)$, where the eigenvalues $lambda_j$ of $Sigma$ are at most $rho$. So for $u = 1 \/ (4 rho)$,
$ log EE e^(u V) = sum_j (-u lambda_j - 1/2 log(1 - 2 u lambda_j)) <= sum_j (u^2 lambda_j^2) / (1 - 2 u lambda_j) <= 1/8. $
Since $y_+ <= e^(u y - 1) \/ u$, we get $EE (V - x)_+ <= 4 rho e^(-7\/8) \/ d <= 2$. So the estimator's excess over $r$ has mean square at most $2 + (sqrt(m) + sqrt(2))^2 <= 8 m$.

_Too low._ If $s <= rho$, we use $r_1 >= norm(Y_S) - sqrt(2 s log d)$, and the shortfall has mean square at most $s (2 + 4 log d)$.
If $s > rho$, we use @energy, which gives $r - r_2 <= abs(xi) + sqrt(xi^2 + abs(V) + x)$. This has mean square at most $2 rho + 2 rho (1 + sqrt(2) + 4 log d) <= m (7 + 8 log d)$.

*(ii)* Let $k$ scores share one noise value, and let the others be independent. This covariance is in the class. Let $theta$ have the value $h$ on those $k$ scores.
The likelihood ratio of this signal against $theta = 0$ has mean square $e^(h^2)$ under $theta = 0$. So by Cauchy--Schwarz, $EE_theta hat(r) <= sqrt(R_0 e^(h^2))$.
Take $h^2 = log(k \/ R_0) >= 1$. Then the estimate has mean at most $sqrt(k)$, while $r = h sqrt(k)$. The risk is at least the squared bias, $k (h - 1)^2$.

For the last claim, take $k = min(s, floor(rho \/ sqrt(2))) >= m \/ 3$. If $k >= d^(1\/4)$, then $h^2 >= (log d) \/ 8$. Otherwise $s < d^(1\/4)$ and $M >= sqrt(d)$, and Theorem S14 gives the bound for every estimator. #h(1fr) $square$

== Theorem S24

The idea is that one weak common factor with random signs looks like independent noise with a signal in every score. Let $gamma = d^(-1\/4) \/ 4$, and let $zeta_1, ..., zeta_d$ be random signs. With no signal, let
$ Y_i = sqrt(1 - gamma) thin Z_i + sqrt(gamma) thin zeta_i Z_0, $
where $Z_0, ..., Z_d$ are independent standard normals. For each choice of signs, this noise has unit variances and $norm(Sigma)_F^2 <= d + gamma^2 d^2$, so $EE hat(r)^2 <= R_0$.
The event $2 <= Z_0^2 <= 4$ has chance over $1\/9$. Hence there is a value $z in [2, 4]$ with $EE (hat(r)^2 | Z_0^2 = z) <= 9 R_0$. Let $P$ be the law of $Y$ given $Z_0^2 = z$, averaged over the signs.

Under $P$ the scores are independent, with variance $1 + a^2$, where $a^2 = gamma (z - 1) >= gamma$. Let $P'$ be the law $cal(N)(0, (1 + a^2) I)$. It is the law of $Y$ under independent noise, if $theta$ is drawn from $cal(N)(0, a^2 I)$.

These two laws are close. After scaling to variance 1, a score under $P$ is $sqrt(1 - w) Z plus.minus sqrt(w)$, with $w = gamma z \/ (1 + a^2) <= d^(-1\/4) <= 1\/2$.
Its density over the standard normal one is $sum_(j "even") w^(j\/2) "He"_j (1) thin "He"_j (x)$, where the $"He"_j$ are the orthonormal Hermite polynomials. The chi-square divergence from $cal(N)(0, 1)$ is the sum of the squared coefficients for $j > 0$, and Mehler's formula for $sum w^j "He"_j (x) "He"_j (y)$ gives it a closed form:
$ chi^2 (w) = sum_(j = 4, 6, ...) w^j "He"_j (1)^2 = (1 - w^2)^(-1\/2) e^(-w^2 \/ (1 - w^2)) cosh(w / (1 - w^2)) - 1. $
The term $j = 2$ is absent because $"He"_2 (1) = 0$. The series shows that $chi^2 (w) \/ w^4$ increases with $w$, and the closed form shows that this quotient is below 0.3 at $w = 1\/2$.
So the total variation distance between $P$ and $P'$ is at most $sqrt((1 + chi^2 (w))^d - 1) \/ 2 <= sqrt(e^0.3 - 1) \/ 2 < 0.3$.

Now clip both $hat(r)$ and $norm(theta)$ to the interval from 0 to $y = sqrt(gamma d) = d^(3\/8) \/ 2$. The clipped estimate has mean at most $3 sqrt(R_0)$ under $P$, and so at most $3 sqrt(R_0) + 0.3 y$ under $P'$.
Under $P'$, the ratio $X = norm(theta)^2 \/ (a^2 d)$ has mean 1 and variance $2 \/ d$. So the clipped norm has mean at least $y thin EE min(1, X) >= y (1 - sqrt(2 \/ d) \/ 2) > 0.8 y$.
The two means differ by at most $sqrt(R_"ind")$. Hence $3 sqrt(R_0) + sqrt(R_"ind") >= y \/ 2$. #h(1fr) $square$

== Proposition S17

Take the noise level $a$, and draw the signal on the $k$ independent scores from $cal(N)(0, 1 - a^2)$. Those scores then have the same law as at $theta = 0$ and $sigma = 1$.
The value of each block has a density that is at most $1 \/ a$ times its density at $sigma = 1$. So $hat(r)$ has mean square at most $R_0 \/ a^b$.
Its error has mean square at most $a^2 R_k$, and $EE norm(theta)^2 = k (1 - a^2)$. Minkowski's inequality gives the first claim.

For the second, take $a = 1 \/ (2 sqrt(c_0))$. Then $1 - a^2 >= 3 \/ 4$ and $a sqrt(R_k) <= sqrt(k) \/ 2$, which gives $R_0 >= k a^b \/ 8$.
With $b$ blocks of nearly equal size, $norm(Sigma)_F^2 <= d + d^2 \/ b$. So the stated $b$ is in the class. (If it exceeds $d - k$, take $d - k$ blocks, which only raises the bound.) #h(1fr) $square$
