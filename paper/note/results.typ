#import "../style.typ": *

= The model <model>

We observe $d$ numbers, the _scores_
$ Y = theta + sigma eps, wide eps tilde cal(N)(0, Sigma). $
The signal $theta in RR^d$ has at most $s$ entries that are not zero, which we call _spikes_. The number $sigma > 0$ is the _noise level_.
The covariance $Sigma$ has ones on its diagonal, unless we say otherwise, and its other entries are unknown. It may be singular.
We want to estimate the Euclidean norm $norm(theta)$. The _risk_ of an estimator $hat(r)$ is $EE (hat(r) - norm(theta))^2 \/ sigma^2$.

The _class_ with parameters $s$, $d$ and $rho$ consists of all such signals, and all such covariances with Frobenius norm
$norm(Sigma)_F = (sum_(i,j) Sigma_(i j)^2)^(1\/2) <= rho$. Independent noise has $norm(Sigma)_F = sqrt(d)$, and noise that is the same in all scores has $norm(Sigma)_F = d$.
So we assume $sqrt(d) <= rho <= d$.
The _minimax risk_ $cal(R)$ is the least worst-case risk on the class that an estimator can have, if it knows $s$, $rho$ and $sigma$.
Wang, Yang and Tsybakov @paper ("the paper") prove that $cal(R)$ lies between two constant multiples of the _rate_
$ phi.alt = cases(s log(1 + rho^2 \/ s^2) quad & "if" s <= rho, rho & "if" s > rho.) $
Their estimator adds up the squared scores above a threshold that depends on $rho$. Someone with one vector of scores rarely knows $rho$.

Three abbreviations are used throughout:
$ m = min(s, rho), wide M = max(1, min(rho^2 / s^2, d / s)), wide L = 2 log M. $
If $rho^2 >= 2 d$, then $M$ is about the number of blocks of $s$ equal noise values for which the class has room: each block takes $s^2$ of the budget $rho^2$, and $s$ of the $d$ scores.
$Z$ is a standard normal variable, $p(t) = PP(Z^2 > t)$, and $x_+ = max(x, 0)$. The letters $C$ and $c$ stand for positive absolute constants, which may change from line to line.

Our results keep the numbers S14, S15 and so on under which the `sparsenorm` compendium first stated them. Its supplement has Propositions S1 to S13, S18, S19, S27 and S28,
and its notebooks E to H have the experiments. We write ± for one Monte Carlo standard error.

= The rate without knowing $rho$ <without-rho>

Let $N(t)$ be the number of scores with $Y_i^2 > sigma^2 t$. We call $t$ a _level_. Every number $x >= 0$ equals $integral_0^oo bb(1) {x > t} dif t$. Adding this over the squares gives
$ sum_i (Y_i^2 \/ sigma^2 - 1) = integral_0^oo (N(t) - d thin p(t)) dif t. $
The left side is the usual unbiased estimate of $norm(theta)^2 \/ sigma^2$. Its standard deviation on pure noise is $sqrt(2) norm(Sigma)_F$, which is far too large when $s$ is small.
But at one level, $s$ spikes can move the integrand only within the range from $-s thin p(t)$ to $s (1 - p(t))$. Whatever lies outside that range is noise, and can be clipped away (@count).

#shown("count_against_level", width: 90%)[The count $N(t) - d thin p(t)$ for one draw, with 11 spikes among 4000 scores whose noise comes in blocks of 10 equal values. The estimate of $norm(theta)^2$ is the blue area on the right.] <count>

For speed we clip whole _bands_ of levels. Let $K = ceil(log(d \/ s)) + 3$. Band $k$ is $[2k, 2k + 2)$ for $k < K$, and band $K$ is $[2K, oo)$. Let $p_k$ be the mean of $p(t)$ over band $k < K$, and put
$ B_k = integral_("band" k) (N(t) - d thin p(t)) dif t, wide tilde(B)_k = clip(B_k, thick -2 s p_k, thick 2 s (1 - p_k)), wide
  Q = sum_(k < K) tilde(B)_k + B_K. $
Here $clip(x, a, b)$ is the point of $[a, b]$ nearest to $x$. The _clipped count_ is the estimator $sigma sqrt(Q_+)$. It does not involve $rho$.
For known variances $v_i = Sigma_(i i) in (0, 1]$, let $N(t)$ add up $v_i$ over the scores with $Y_i^2 > sigma^2 v_i t$. Then replace $d$ by $sum v_i$ in $B_k$, and $s$ by the sum of the $s$ largest $v_i$ in $tilde(B)_k$.

#theorem(20)[the rate without $rho$][
  Let $s$ and $sigma$ be known. For every covariance with variances in $(0, 1]$ and $norm(Sigma)_F <= rho$, the risk of the clipped count is at most
  $ m (1 + sqrt(L + 7))^2 <= 20 phi.alt. $
]

Since the estimator does not use $rho$, we may take $rho = norm(Sigma)_F$. So one estimator has the paper's rate at the true norm of every covariance.

= The exact constant <constant>

The paper leaves the constant factor in $cal(R)$ open. A signal of squared length $s L$ can hide in one of the $M$ blocks, because the largest of $M$ normals is about $sqrt(L)$.
When nothing stands out, the safest answer is half of that length, with squared error $s L \/ 4$. More generally, suppose that the data show a squared length $x$, and that up to $W$ more may be hidden. The length then lies between $sqrt(x)$ and $sqrt(x + W)$, and the midpoint is
$ g_W (x) = (sqrt(x_+) + sqrt(x_+ + W)) / 2. $
We apply it to the part of the integral above a level $t$, which is
$ H(t) = integral_t^oo (N(u) - d thin p(u)) dif u = sum_i (Y_i^2 \/ sigma^2 - t)_+ - d thin mu(t), wide "where" mu(t) = EE (Z^2 - t)_+. $

#theorem(14)[the exact constant][
  The estimator $sigma thin g_(s L) (H(L))$ has risk at most $(sqrt(s L) \/ 2 + (1 + sqrt(5)) sqrt(s))^2$ on the class.
  If $rho^2 >= 2 d$ and $M -> oo$, then no estimator does better in the limit: uniformly in $s$, $d$ and $rho$,
  $ cal(R) = (1 + o(1)) thin (s \/ 2) log M. $
]

So the dimension does matter, in the constant. The limit is about $phi.alt \/ 2$ for $rho^2 <= s d$, and falls to $phi.alt \/ 4$ at $rho = d$.
The same hiding place settles the problem of testing $theta = 0$. The _total error_ of a test is its worst chance of a false alarm plus its worst chance of a miss. A test _detects_ the length $r$ with total error $eta$ if that sum is at most $eta$, over all signals of the class with $norm(theta) >= r$.

#theorem(15)[the exact radius][
  Fix $eta in (0, 1)$. If $rho^2 >= 2 d$ and $M -> oo$, the least $norm(theta) \/ sigma$ that some test detects with total error at most $eta$ is $(1 + o(1)) sqrt(2 s log M)$.
]

The constant too can be had without $rho$. The amount clipped away gives a rough value $hat(rho)$. That shows how large the noise $x_k$ in each band may be, and we give the band a _doubt_ $delta_k$ between 0 and 1:
$ hat(rho) = max(1.4 sqrt(d), thick 2 sum_(k < K) abs(B_k - tilde(B)_k)), wide x_k = min(hat(rho) sqrt(p_k (1 - p_k)), thick (d - s) p_k), wide delta_k = x_k^2 / (x_k^2 + s^2). $
Let $A$ be the total of the trusted bands, and $T$ the total width of the doubtful ones. Up to $s T$ may be hidden there. We shrink that to $W$ by a factor that tends to 1, which helps at finite sizes:
$ A = sum_(k < K) (1 - delta_k) tilde(B)_k + B_K, wide T = 2 sum_(k < K) delta_k, wide W = s T dot T^(1\/4) / (2 + T^(1\/4)). $
The _refined rule_ is $sigma thin g_W (A)$. The two constants in $hat(rho)$ and the 2 in $W$ were fitted by simulation, and any other positive values give the same theorem.

#theorem(21)[the exact constant without $rho$][
  The refined rule has risk at most $C phi.alt$ on every class. As $M -> oo$, its worst risk on the class is at most $(1 + o(1)) thin (s \/ 2) log M$, uniformly in $s$, $d$ and $rho$.
]

The approach to these limits is slow, so we also measured the risk at finite sizes (@error). Over #measured("G", "price_count") settings with $d = 10^3$ and $10^6$, none of them used in the fit, the refined rule's worst error found was
#measured("G", "price_mean") times that of the better of our two rules that are told $rho$ and tuned for finite sizes (both are in the supplement), in the geometric mean. The largest ratio was #measured("G", "price_most").

#shown("error_against_rho", width: 72%)[Worst squared error for $s = 10^4$ and $d = 10^8$. The lower bound is a Bayes risk. Our curve is the refined rule's worst error in a search over blocks of equal noise values, and is no upper bound. At the right end of this logarithmic axis, under half of the gap to the paper's estimator is due to the constant 3 in its threshold, which serves its proof, as the curve with $sqrt(2)$ shows.] <error>

= An unknown noise level <no-sigma>

Without $sigma$, and if $s$ is a small share of $d$, the paper's rate is
$ phi.alt^* = cases(phi.alt quad & "if" s <= rho, s \/ max(1, log(s \/ rho)) quad & "if" s > rho.) $
The paper has one estimator for each case, and both need $rho$. For $s <= rho$ it attains the rate with high probability, but in mean square only under further conditions (its Theorem 6(iii)).
We give one estimator for both cases, which needs only $s$. It plugs an estimate $tau$ of $sigma^2$ into the clipped count. Two things can go wrong with that plan.

*Many spikes look like louder noise.* Let $J$ be the $ceil(d \/ 2)$-th smallest $Y_i^2$. Let $a = s \/ d$, and let $q_a$ be the number with $PP(Z^2 <= q_a) = 1 \/ (2 (1 - a))$. Spikes can only lower the expected share of squares below any level, and by at most the share $a$. So apart from sampling error, $sigma^2$ lies in
$ I_0 = [J \/ q_a, thick (1 + 2 a) tau_0], wide "where" tau_0 = J \/ q_0. $
The width of this interval is of order $a$, which for $s > rho$ is too much. Narrower ones come from $chi(u)$, the mean of $cos(u Y_i)$ over the scores. Its expectation lies between $1 - 2 a$ and 1 times $e^(-u^2 sigma^2\/2)$. Solving for $sigma^2$ gives
$ I(u) = [v + 2 log(1 - 2 a) \/ u^2, thick v + a \/ u^2], wide "where" v = -2 log chi(u) \/ u^2. $
The terms $2 a$ and $a \/ u^2$ at the high ends are slack, so that sampling error does not push the estimate down on pure noise.

A higher frequency $u$ gives a narrower interval, but one that sampling error misplaces more easily. The best frequency depends on $rho$. We use them all, and let each interval be overruled by the wider ones.
Let $u^2 tau_0$ start at $2 lambda_0$, where $lambda_0 = max(1, log(s \/ sqrt(d)))$, and halve it for as long as it stays at least 1.
If $chi(u) <= 0$, take $I(u)$ to be empty. Leave out an interval that is empty, or that does not meet the interval of the next lower frequency, if there is one.

Take the two ends of $I_0$. Clip each into every $I(u)$, from the highest frequency down, and last into $I_0$. That gives two estimates $tau_- <= tau$ of $sigma^2$. We plug in the larger.
If the smaller is right, the spikes hide a further squared length of $d (tau - tau_-)$. So we answer with the midpoint $g_W$ of @constant, for $W = min(1, 4 \/ lambda_0) thin d (tau - tau_-)$.
The 4 and the two amounts of slack were chosen by simulation.

*The estimate of $sigma$ can collapse.* That happens when a block of equal noise values holds most of the scores, and its value happens to be small. The remaining noise then looks like signal.
The cure is the root $U$ of the sum of the $s$ largest $Y_i^2$. Whatever we believe about $sigma$, its error is of order $sigma sqrt(s kappa)$, where $kappa = 2 log(e d \/ s)$.
Write $hat(Q)$ and $hat(H)$ for $Q$ and $H$ with $tau$ in place of $sigma^2$.

#theorem(29)[one estimator, told only $s$][
  Let the variances be 1, and let $s <= d \/ 4$. For every $sigma$, and every covariance with $norm(Sigma)_F <= rho$, the estimator $min(U, thick g_W (tau hat(Q)))$ has risk at most $C phi.alt^*$.
]

The estimator is multiplied by $k > 0$ when the data are. @only_s shows its error. Its constant was largest near $s = rho$, where a search of the class found a risk of #measured("F", "class_worst") $phi.alt^*$.
The theorem takes the place of our earlier *Theorem S22*: for $s <= rho$, the simpler $min(U, thick (tau_0 hat(Q)_+)^(1\/2))$, with $tau_0$ in $hat(Q)$, has the rate too. The same proof covers it.

#shown("told_only_s", width: 100%)[Worst squared error over $sigma^2 phi.alt^*$, over the heights of the spikes, under blocks of 10. The control takes $sigma^2$ from the median alone.] <only_s>

If $rho$ is known, a single threshold $t$ does as well for $s <= rho$, and can even attain the exact constant. With $tau = tau_0$, put
$ hat(r)_t = clip(sqrt(tau) thin g_(s t) (hat(H)(t)), thick U - sqrt(tau s kappa), thick U). $ <thresholded>

#theorem(16)[one threshold, without $sigma$][
  Let the variances be 1, and let $s <= min(rho, d \/ 4)$. For every $sigma$, the estimator $hat(r)_t$ with $t = 3 log(1 + rho^2 \/ s^2)$ has risk at most $C phi.alt$ on the class.
]

#theorem(30)[the exact constant without $sigma$][
  Let the variances be 1, and let $s <= min(rho, d \/ 4)$. If $rho^2 < s d$, use $hat(r)_(L + 3)$. Otherwise let $T$ be the $(2 s)$-th largest $Y_i^2$, and use $g_(s T) (sum_i (Y_i^2 - T)_+)$.
  For every $sigma$, the risk on the class is at most $s (sqrt(L) \/ 2 + C (1 + L)^(1\/6))^2$.
  So if $s$ and $rho$ are known, $rho^2 >= 2 d$ and $M -> oo$, the minimax risk without $sigma$ is still $(1 + o(1)) thin (s \/ 2) log M$, uniformly in $s$, $d$ and $rho$.
]

= What must be known <known>

@table collects the results. The sparsity $s$ is the input that matters most. Given an $s <= d \/ 4$, the data reveal enough about both $rho$ and $sigma$.

#figure(
  ruled((auto, 1fr, auto), (
    ([Not known], [What is lost], [Result]),
    ([$rho$], [Nothing in the rate. Nothing in the constant either, if $rho^2 >= 2 d$ and $M -> oo$], [S20, S21]),
    ([$sigma$], [Nothing in the rate if $s <= min(rho, d \/ 4)$. Nothing in the constant either, if $rho^2 >= 2 d$ and $M -> oo$. For $s > rho$ the rate rises from $rho$ to $s \/ max(1, log(s \/ rho))$], [S29, S30, and @paper]),
    ([$rho$ and $sigma$], [No more in the rate than for $sigma$ alone, if $s <= d \/ 4$], [S29]),
    ([$s$], [At most a logarithm. If $rho^2 >= 2 d$, the rate for all $s$ at once is $min(s, rho) log d$], [S23]),
    ([$s$ and $rho$], [A power of $d$], [S24]),
    ([$s$ and $sigma$], [If $rho$ is a fixed share of $d$: a risk of order $d$ with no signal, for any rule that keeps the rate at $s$ of order $d$], [S17]),
  ), size: 9.5pt),
  kind: table,
  caption: [The price of not knowing each input.],
) <table>

#theorem(23)[the price of not knowing $s$][
  Let $sigma = 1$. (i) The estimator
  $ max(sum_i (abs(Y_i) - sqrt(2 log d))_+^2, thick (norm(Y)^2 - d - 4 rho log d)_+)^(1\/2) $
  does not use $s$, and has risk at most $m (8 log d + 15)$ for every $s$.
  (ii) Suppose that an estimator has risk at most $R_0$ at $theta = 0$, for all covariances of the class. Let a block size $k$ satisfy $e R_0 <= k <= s$ and $k (k - 1) <= rho^2 - d$. Then the estimator's worst risk on the class is at least
  $ k (sqrt(log(k \/ R_0)) - 1)^2. $
  In particular, if $rho^2 >= 2 d$, $R_0 <= d^(1\/8)$ and $d$ is large, its worst risk is at least $c thin m log d$ for every $s$.
]

The condition $R_0 <= d^(1\/8)$ is weak, since the rate for one spike is of order $log d$.

#theorem(24)[neither $s$ nor $rho$][
  Let $sigma = 1$ and $d >= 16$. For any estimator, let $R_0$ be its worst risk at $theta = 0$ over the covariances with $norm(Sigma)_F^2 <= d + d^(3\/2) \/ 16$, and let $R_"ind"$ be its worst risk over all $theta$ under independent noise. Then
  $ 3 sqrt(R_0) + sqrt(R_"ind") >= d^(3\/8) \/ 4. $
]

So $R_0$ or $R_"ind"$ is at least $d^(3\/4) \/ 256$, although the rate is of order $log d$ for one spike under those covariances, and $sqrt(d)$ for any signal under independent noise.

#proposition(17)[neither $s$ nor $sigma$][
  Let $k$ scores have independent noise, and let the other $d - k$ form $b$ blocks of equal noise values. For any estimator, let $R_0$ be its risk at $theta = 0$ and $sigma = 1$, and let $R_k$ be its worst risk over all $sigma$ and all signals with $k$ spikes. For every $0 < a < 1$,
  $ sqrt(k (1 - a^2)) <= sqrt(R_0 \/ a^b) + a sqrt(R_k). $
  In particular, let $k$ be a fixed share of $d$, and let $R_k <= c_0 k$ on the class with $s = k$, as the rate requires. Take $c_0 >= 1$. Then $R_0 >= k (4 c_0)^(-b\/2) \/ 8$ with $b = ceil(d^2 \/ (rho^2 - d))$, for some covariance of the class.
]

If $rho$ is a fixed share of $d$, then $b$ is bounded, and $R_0$ is of order $d$ where the rate for one spike is $log d$. For smaller $rho$ the proposition gives less, because $c_0$ may be large. At $rho$ of order $d \/ sqrt(log d)$ it forces only a constant factor in $c_0$.

These results concern estimation. A test must keep its level under every covariance that is not ruled out, so with nothing known we calibrate it for $rho = d$.

= Heavy tails <heavy>

Now let $eps_i = G(Z_i)$, where $Z_1, ..., Z_d$ is Gaussian noise of the class, and $G$ is odd and increasing, with $EE G(Z)^2 = 1$. The _margin_, which is the law of $G(Z)$, has no atoms. The margin, $s$ and $sigma$ are known.
In this section $p(t) = PP(G(Z)^2 > t)$, and $q(x)$ is the size that $abs(G(Z))$ exceeds with chance $x$, so that $q(1) = 0$. The clipped count is defined as in @without-rho, with this $p$ and with other bands:
band $k$ starts at $q(e^(-k))^2$, for $k$ from 0 to $K = ceil(log(d \/ s)) + 6$, and its width replaces the 2 in $tilde(B)_k$. Put
$ I = integral_0^oo min(s, thick rho sqrt(p(t)), thick 2 d thin p(t)) dif t. $

#theorem(25)[any margin, without $rho$][
  For every such noise, the risk of the clipped count is at most $(sqrt(s) + sqrt(s + e I))^2$. If $w^2 = Var G(Z)^2$ is finite, it is also at most $(sqrt(m) + sqrt((1 + w) m + e I))^2$.
]

#theorem(26)[the rate is a quantile][
  Let the margin be Laplace's, or Student's with $nu > 4$ degrees of freedom. With $M_2 = max(2, M)$, put
  $ R = m thin q(1 \/ M_2)^2. $
  The clipped count has risk at most $C R$. If $rho^2 >= 2 d$, every estimator has worst risk at least $c R$, even one that knows $rho$. Here $C$ and $c$ depend only on the margin.
]

So the rate is $(m \/ 2) log^2 M_2$ for Laplace's margins, and of order $m M_2^(2 \/ nu)$ for Student's.

= Earlier work

For independent noise, the rates are those of Collier, Comminges and Tsybakov @collier, and without $sigma$ those of Comminges, Collier, Ndaoud and Tsybakov @comminges.
The second also treats independent noise with polynomial or exponential tails, whose law is not known; of it we could open the abstract and the first lines. @heavy takes the law as known, and allows dependence.
The first of these papers already has estimators that need neither $s$ nor $sigma$, at a logarithmic cost. For the sum of the entries, Collier, Comminges, Tsybakov and Verzelen @verzelen show that such a cost cannot be avoided.
Theorem S23 is a result of the same kind. Its lower bound is the constrained risk inequality of Brown and Low, in the form that Duchi and Ruan @duchi give.
Choosing a threshold from the data, as the refined rule does, is in the spirit of Lepski's method. Cai and Low studied thresholded and adaptive estimators of a quadratic functional.

Estimating the variance of the null scores from the empirical characteristic function goes back to Jin and Cai, and Cai and Jin @caijin found its optimal rate in a mixture model.
Kotekal and Gao @kotekalnull find the minimax rates for the location and the variance, with up to half of the scores carrying any signal. A published summary says that they also adapt to the sparsity, by Lepski's method.
The paper's Theorem 5 carries the cosine over to correlated noise, at a frequency that depends on $rho$. In Theorem S29 the roles are the other way round from Lepski's: the bias of each interval is known, and its sampling error is not.

For $s = d$, the testing rate follows from Liu, Gao and Samworth @liugao. Detection under one given covariance is studied in @hall @halljin @kotekal, and Kotekal and Gao @kotekalgao estimate $theta$ itself under equicorrelation.
The sharp height for one spike belongs to the detection boundary of Ingster, and of Donoho and Jin @donoho. Su and Candès @su give the sharp constant for estimating $theta$.

We found no earlier use of the clipped count, and no sharp constant for the norm. Our search was narrow, so that is weak evidence of novelty. For most of the cited works we could open only the abstract.
We could not open the papers of Lepski, of Jin and Cai, of Cai and Low, of Brown and Low, or of Ingster, and know them only as others cite them.
