#import "style.typ": *

= The minimax risk at finite sizes <finite>

Theorem S14 of the note is a limit, and the approach to it is slow. So we also bracket the minimax risk at finite sizes (@map). The lower end is a Bayes risk, and so a bound, up to its Monte Carlo error.
The upper end is the worst error that a search found for the better of `minimax.estimate` and `estimate_norm`, and is no bound. Wherever $rho^2 >= 10 d$ on the map, the ratio found is at most about #measured("E", "map_worst").
For independent noise it reaches #measured("E", "map_independent"). The map says nothing about the limit itself, least of all where $M$ is small.

#shown("minimax_map")[The worst error found for the better of our two rules that are told $rho$, over the lower bound. Standard errors are up to about 4%.] <map>

== The rule in the code

Let the variances and $sigma$ be 1, let $r = norm(theta)$, and let $S$ be a set of $s$ coordinates that holds the support. Let $mu(t)$ and $w(t)$ be the mean and the standard deviation of $(Z^2 - t)_+$, so that
$mu(t) <= 2 e^(-t\/2)$ and $w(t)^2 <= 8 e^(-t\/2)$. As in the note, put $L = 2 log M$ and
$ H(t) = sum_i (Y_i^2 - t)_+ - d mu(t), wide H_S (t) = sum_(i in S) (Y_i^2 - t)_+, wide g_W (x) = (sqrt(x_+) + sqrt(x_+ + W)) / 2. $
`minimax.estimate` is $g_W (X)$, with four fitted constants:
$ t = L - 0.71 log(1 + L), wide W = (s t^(5\/4)) / (1 + t^(1\/4)), wide b = 0.71 sqrt(rho^2 - d) thin mu(t) - 0.088 s sqrt(t), \
  X = min(H(t), thick H(t + 8) + 8 s) + b. $

*It attains the constant of Theorem S14.* The difference $H(t) - H_S (t)$ is $-s mu(t)$ plus a centred sum over the coordinates outside $S$. By Proposition S1, and since that sum is at least $-d mu(t)$,
$ EE abs(H(t) - H_S (t)) <= D(t) = s mu(t) + min(2 d mu(t), rho w(t)). $
Since $H_S (t) <= H_S (t + 8) + 8 s$, we have $EE abs(X - H_S (t)) <= abs(b) + D(t) + D(t + 8)$. By Lemmas C and D of the note, the root of the risk is therefore at most
$ sqrt(s t) - sqrt(W) \/ 2 + sqrt(s) + sqrt(abs(b) + D(t) + D(t + 8)). $
As $M -> oo$, both $t \/ L$ and $W \/ (s t)$ tend to 1. Also $e^(-t\/2) = (1 + L)^0.355 \/ M$, and $rho <= d$. So whichever term defines $M$, the numbers $abs(b)$, $D(t)$ and $D(t + 8)$ are
$O(s sqrt(L))$, and the risk is at most $(1 + o(1)) s L \/ 4$.

For $s >= rho$ there is a better bound, $9 rho$. Then $t = W = 0$ and $0 <= b <= 0.71 rho$. Let $xi = theta^top eps \/ r$, or 0 if $r = 0$, so that $EE xi^2 <= rho$. Put
$V_u = sum_(i in S) (eps_i^2 - 1) + sum_(i in.not S) ((eps_i^2 - u)_+ - mu(u))$. Then $H(0) = r^2 + 2 r xi + V_0$, and $H(8) + 8 s >= r^2 + 2 r xi + V_8$. So $X - b - r^2 - 2 r xi$ lies between $min(V_0, V_8)$ and $V_0$. Each term of $V_u$ has variance at most 2, so by Proposition S1 $EE V_u^2 <= 2 rho^2$, and $EE max(abs(V_0), abs(V_8)) <= 2 rho$.
Hence $EE abs(X - (r + xi)^2) <= rho + 0.71 rho + 2 rho$, and the risk is at most $(1 + sqrt(3.71))^2 rho < 9 rho$.

#code[`minimax.upper_bound` is the square of the displayed bound, and $9 rho$ for $s >= rho$. `minimax.radius_bounds` gives the two lengths in the proof of Theorem S15. `python -m tuning` fits the constants, at $d = 300$, $10^5$ and $10^9$. The fit is flat, so other draws can move a constant by one step of its grid.]

== Theorem S15 can fail without $rho^2 >= 2 d$

Take independent noise, so that $rho^2 = d$. Let $s = ceil(d^0.49)$, so that $M approx d^0.02$, and put $h^2 = 1.5 log M$. We detect $r^2 >= s h^2$, which is less than $2 s log M$. Reject if $max abs(Y_i) > 1.45 sqrt(log d)$, or if
$e^(-h^2\/2) sum_i cosh(h Y_i) > d + s (cosh h^2 - 1) \/ 2$. The first test finds any spike above $1.5 sqrt(log d)$, so suppose that there is none.
The second statistic has mean $d + G$, where $G = sum_i (cosh(h theta_i) - 1)$. Since $cosh(h sqrt(u))$ is convex in $u$, we have $G >= s (cosh h^2 - 1)$, which is of order $s e^(h^2)$. The variance is at most
$d e^(h^2) + 2 e^(h^2 + h max abs(theta_i)) (G + s)$, and at most its first term if $theta = 0$. Over $G^2$, the first term is $O(M^(-1\/2))$ and the second $O(d^0.26 \/ s)$. Chebyshev's inequality finishes. #h(1fr) $square$

== Lower bounds at finite sizes

#proposition(18)[priors with a random norm][
  Fix $Sigma$ in the class. Let a prior draw a label $j$, which sets a noise level of at most $overline(sigma)$, a law for $theta$, and a nominal norm $n_j$. Let the $n_j$ span a range $Delta$. Let $B$ be the least mean squared error in estimating $n_j$ from $Y$, with $j$ unseen. Let $omega^2 = EE (norm(theta) - n_j)^2$, and let $pi$ be the chance of more than $s$ spikes.
  Then the root of every estimator's worst mean squared error over $sigma^2$, over the class and these noise levels, is at least $(sqrt(B) - omega - Delta sqrt(pi)) \/ overline(sigma)$. If $n_j^2 = EE (norm(theta)^2 | j)$, then $omega^2 <= EE [Var(norm(theta)^2 | j) \/ n_j^2]$, with $0 \/ 0 = 0$.
]
#proof[
  Clip the estimate $N$ to the range of the $n_j$. Its distance from $n_j$ is then at most $Delta$, and at most $abs(N - norm(theta)) + abs(norm(theta) - n_j)$. Use the second where $theta$ has at most $s$ spikes, and the first elsewhere, and apply Minkowski's inequality. Last,
  $abs(norm(theta) - n_j) <= abs(norm(theta)^2 - n_j^2) \/ n_j$.
]
#code[
  `minimax.lower_bound`. The label is one of 25 heights, 0 among them, whose weights are raised in proportion to their risks until those level. $B$ is the mean posterior variance, on fresh draws. The number $k$ of active blocks is 1, or $s$ for independent noise. If $k <= 256$, each lies in its own run of blocks, and $omega = pi = 0$.
  With more, each of the $p$ blocks is active with chance $(k - sqrt(3 k log k)) \/ p$. One block of size $m <= s$ is one normal score of unknown mean, so ever flatter priors give exactly $m$.
]

#proposition(19)[two matched priors][
  Let $Sigma$ be in the class, with $p$ all-ones blocks of size $m$, and no signal elsewhere. Let the blocks draw their heights $h$ independently, with a random sign, from a law $G_0$ at noise variance 1, or from $G_1$ at noise variance $1 + e$. Let $cal(A)$ be the Hellinger affinity between the two laws of the data, and $n_j^2 = m p EE_j h^2$. With equal chances for the two,
  Proposition S18 holds with $overline(sigma)^2 = 1 + e$, $sqrt(B) >= abs(n_0 - n_1) cal(A) \/ 2$, and $omega^2 <= (m \/ 2) sum_j EE_j h^4 \/ EE_j h^2$.
  Here $pi$ is the mean over $j$ of the chance that a binomial variable, with $p$ trials of chance $G_j (h != 0)$, exceeds $s \/ m$.
]
#proof[
  With densities $f_0$ and $f_1$, $B = (n_0 - n_1)^2 integral f_0 f_1 \/ (f_0 + f_1) \/ 2$. By Cauchy--Schwarz the integral is at least $cal(A)^2 \/ 2$. Also $Var(norm(theta)^2 | j) <= m^2 p EE_j h^4$.
]
#code[
  `minimax.matched_priors`, with $m = floor(rho^2 \/ d)$. The scores left over form one more block, with no signal. $cal(A)$ is the $p$-th power of one score's affinity, times that block's.
]

The paper's lower bound in Theorem 8 rests on the construction of Comminges, Collier, Ndaoud and Tsybakov @comminges for independent noise. These priors bear out *the logarithm in Theorem 8*. At $d = 10^12$ and $s = d \/ 10$, they give a lower bound of
#measured("F", "many_low") to #measured("F", "many_high") times $phi.alt^*$ as $s \/ rho$ goes from 10 to $10^5$. The bound from spikes of one height falls from
#measured("F", "one_first") to #measured("F", "one_last"). Over that range the logarithm grows only fivefold, so this is evidence and no proof.
