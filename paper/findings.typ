#import "style.typ": *

= The paper's claims, measured <claims>

*The paper's methods.* For $s <= rho$, the estimator $hat(Q)$ of $norm(theta)^2$ adds up the squares beyond
$tau = 3 sqrt(log(1 + rho^2 \/ s^2))$ standard deviations, and removes their null mean. For $s > rho$ it uses all
squares. The norm is estimated by $hat(N) = abs(hat(Q))^(1\/2)$. The test rejects when $hat(N)$ exceeds
$gamma sigma sqrt(phi.alt)$, for a constant $gamma$, and twice that threshold is its _separation radius_. An unknown
$sigma^2$ is estimated by _counting_ the small scores (the paper's sparse estimator), or from the mean of a _cosine_
of the scores (its dense one). Plugging these in gives $hat(N)^*$. We write $eta$ for an allowed chance of failure.

*The experiments.* A minimax claim is about the worst signal, so we search over the height of the spikes. And a bound
with an unnamed constant can fail only by a ratio of error to rate that keeps growing, so we follow each ratio out to
$d = 10^12$. The estimators only add and count, which lets us draw the scores' histogram in place of the scores. Each estimator runs
beside a _control_ that lacks one of its ideas, on the same draws. _Blocks_ of size $r$ repeat each noise value $r$
times, so that $rho^2 = r d$. _AR(1)_ noise has correlation $a^k$ at distance $k$, and _equicorrelated_ noise one
correlation for all pairs. Error bars show two standard errors.

*The Frobenius norm sets the order of the difficulty.* The paper's estimator cannot show this, since it is told $rho$ and errs
accordingly. So we use the same estimator at the best threshold in hindsight, which is told nothing (@moved). With $10^4$ spikes in blocks, a
thousand times the dimension at fixed $rho$ multiplies its worst error by #measured("1", "by_dimension"). Raising
$rho$ from $10^3$ to $10^5$ at $d = 10^6$ multiplies it by #measured("1", "by_rho"), but by only #measured("1", "by_rho_few") with 10 spikes.
The rate describes the worst covariance of that norm, and others can be easier.

#shown("frobenius_not_dimension")[Worst squared error over $sigma^2$ for $s = 10^4$ spikes in blocks, at the best threshold in hindsight.] <moved>

*With $sigma$ known the rate is attained* (@known). On that path the ratio is #measured("2", "constant") at $d = 10^12$, and
creeps toward 9, the cost of losing every spike just under the threshold. But the right rate is not the smallest error. In each setting of @field, our rule and at least one fixed threshold, neither told $rho$, beat the paper's estimator, even with $sqrt(2)$ for the 3 in its threshold.
No fixed threshold suits both settings. The rule of our note adapts to each.

#shown("theorem1_norm", width: 72%)[Theorem 1, with $s = sqrt(d)$ and blocks of size $d^(2\/3)$.] <known>
#measured-table("2", "field_of_rivals")[Worst squared error over $sigma^2 phi.alt$, at $d = 10^12$. The paper's threshold is $c sqrt(log(1 + rho^2 \/ s^2))$. Only the first two rows use $rho$.] <field>

*Both noise estimators keep their rates*, with constants that depend on $sigma$, because their pilot level is a power of two (@units). The cosine's logarithmic gain is real (@cosine). But for $s = d \/ 10$ and independent noise, it repays its constant
only from between #measured("3", "crossing_low") and #measured("3", "crossing_high") scores on.

#shown("theorem5", width: 72%)[Theorem 5, with $s = d \/ 10$, independent noise and $sigma = 1$. The relative error of $sigma^2$ is divided by the rate $s \/ (d log(s \/ rho)) + rho \/ d$.] <cosine>
#measured-table("3", "by_units")[The constants at $d = 10^12$, and the $d$ from which the cosine beats counting, for $s = d \/ 10$ and independent noise.] <units>

*Without $sigma$ the rate $phi.alt^*$ is attained* for $s > rho$ (@unknown), although a control without the cosine has the smaller error at every $d$ tried, for $sigma = 1$.
With $s = d \/ 10$ and $10^8$ independent scores, not knowing $sigma$ multiplies the error by #measured("4", "price_dense"), of which
the rates explain #measured("4", "price_rates"). For $s <= rho$ the paper's estimator has the rate in probability, and in mean square under the extra conditions of Theorem 6(iii). The estimator of Theorem 7 is of theoretical interest only. At
$eta = #measured("4", "eta")$ and $rho = 10 s$ its threshold is #measured("4", "guard") $sigma$.

#shown("theorem6_dense", width: 72%)[Theorems 6(i) and 8(i), with $s = d \/ 10$, blocks of 10 and $sigma = 1$. The loose $rho$ is three times the norm. The control plugs in the counting estimate.] <unknown>

*The lower bounds can be turned into numbers* (Proposition S10). On the paper's instances with $rho = d^(3\/4)$, and $s = sqrt(d)$ or $d$, the Bayes risk
was at least #measured("6b", "on_paths") times the rate (@lower). Few spikes give less: #measured("6b", "theorem2") at $s = 3$ and $d = rho = 4000$.
For testing with a total error of 0.1, at $d = 10^12$, $s = 2 sqrt(d)$ and $rho = d^0.8$, no test detects less than #measured("5", "radius_low") $sigma sqrt(phi.alt)$ on the paper's instance. The paper's test detects
#measured("5", "radius_high") $sigma sqrt(phi.alt)$, and that of the largest score #measured("5", "radius_largest") $sigma sqrt(phi.alt)$.

#shown("lower_bounds", width: 72%)[Theorem 2, with $rho = d^(3\/4)$. The solid curves are lower bounds for every method. The control is what $hat(N)$ achieves on independent noise.] <lower>
