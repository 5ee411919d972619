#import "../style.typ": *

= Proofs for heavy tails

== Theorem S25

An even function of $eps_i = G(Z_i)$ is an even function of $Z_i$, so Lemma A holds unchanged. As in Lemma B, the centred count outside $S$ therefore has
$ EE abs(F(t)) <= g(t) = min(rho sqrt(p(t)), thick 2 d thin p(t)). $
As in @two-bounds, a band of width $W$ errs by at most $s W$, and by at most $abs(F_k)$. Its mean error is then at most $min(s W, integral g)$, where the integral is over the band.
If $g <= s$ on the whole band, that is at most $integral min(s, g)$. Otherwise $g >= s \/ e$ on the whole band, since $p$ falls by the factor $e$ there, and so $s W <= e integral min(s, g)$.
The last band is not clipped, but on it $g <= 2 d e^(-K) < s$. Adding up,
$ EE abs(Q - (norm(Y_S)^2 - s)) <= e I. $ <heavy-error>
So $sqrt(Q_+)$ is within $sqrt(s + e I)$ of $norm(Y_S)$ in mean square, and Lemma D(i), which needs only the variances, gives the first bound.

For the second, we check Lemma D(ii). By Mehler's formula, $abs(Cov(eps_i, eps_j)) <= abs(Cov(Z_i, Z_j))$. So the covariance of $eps_S$ has Frobenius norm at most $m$, and $EE xi^2 <= m$.
By Lemma A on $S$, $Var norm(eps_S)^2 <= w^2 m^2$. Hence $EE abs(Delta) <= (1 + w) m$, and @heavy-error finishes as in the proof of Theorem S20. #h(1fr) $square$

== Theorem S26

Write $h = q(1 \/ M_2)$, which is at least the median of $abs(G(Z))$, a positive constant.

*From above.* If $s <= rho$, then $rho <= s sqrt(M_2)$ or $d <= s M_2$, by the definition of $M$. If $s > rho$, then $rho = m$, and $g <= m$ everywhere.
In each case $min(s, g) <= m$, and $g(t) <= 2 m sqrt(M_2 thin p(t))$ for $t >= h^2$, where $M_2 thin p(t) <= 1$. So
$ I <= m h^2 + 2 m integral_(h^2)^oo sqrt(p(t) \/ p(h^2)) dif t. $
For Laplace's margins $p(x^2) = e^(-sqrt(2) x)$, and the integral is $2 sqrt(2) h + 4$. For Student's, $p(t)$ lies between two multiples of $t^(-nu \/ 2)$ from the median on, and the integral is at most $C h^2$ because $nu > 4$.
Both margins have a fourth moment, so the second bound of Theorem S25 gives the risk $C m h^2$.

*From below.* Let $k = min(s, floor(rho \/ sqrt(2))) >= m \/ 3$, and $n = max(1, floor(M \/ 2)) >= M_2 \/ 4$. Let the noise have $n$ blocks of $k$ equal values, and be independent elsewhere.
If $M >= 2$, then $k = s$. So in any case $n k <= d$ and $n k^2 <= rho^2 \/ 2 <= rho^2 - d$, and this noise is in the class.

Compare $theta = 0$ with a signal that lifts one block, chosen uniformly, by a height of at least $h$. Let $f$ be the density of the margin, and $f_1$ that of the lifted value. Suppose that $f_1 <= A M_2 f$ everywhere, for a constant $A$.
The likelihood ratio $Gamma$ is the mean of $f_1 \/ f$ over the $n$ blocks. So
$ EE_0 Gamma^2 <= 1 + 1/n integral f_1^2 \/ f <= 1 + 4 A. $
Since $Gamma = sqrt(min(1, Gamma)) dot sqrt(Gamma max(1, Gamma))$, the Cauchy--Schwarz inequality gives $EE_0 min(1, Gamma) >= 1 \/ (2 + 4 A)$. That bounds the total error of every test from below.
Apply it to the test that rejects when $hat(r) > h sqrt(k) \/ 2$. Each error of that test is an error of $h sqrt(k) \/ 2$ or more in $hat(r)$. So the worst risk is at least $k h^2 \/ (16 + 32 A)$.

It remains to find $f_1$. For Laplace's margins, lift by $h$ itself. Then $f_1 \/ f <= e^(sqrt(2) h) = M_2$.
For Student's, one fixed height would stand out as a bump, so draw the height uniformly from $h$ to $2 h$. Then $f_1 <= 1 \/ h$. For $abs(x) <= 4 h$, we have $f(x) >= f(4 h) >= c thin p(h^2) \/ h = c \/ (h M_2)$.
For $abs(x) > 4 h$, we have $f_1 (x) <= f(x \/ 2) <= 2^(nu + 1) f(x)$. #h(1fr) $square$
