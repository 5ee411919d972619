#import "style.typ": *

= The model and the methods

One observes $Y = theta + sigma eps$ in $d$ dimensions, where $theta$ has at most $s$ non-zero entries and
$eps tilde N(0, Sigma)$. Of $Sigma$ one knows the diagonal and a bound $rho$ on the Frobenius norm. With unit
variances, $rho$ lies between $sqrt(d)$ and $d$. The paper finds that the best possible squared error for
$norm(theta)$ is of order $sigma^2 phi.alt$ when $sigma$ is known and $sigma^2 phi.alt^*$ when it is not, where
$ phi.alt = cases(s log(1 + rho^2 \/ s^2) quad & "if" s <= rho, rho & "if" s > rho), wide
  phi.alt^* = cases(s log(1 + rho^2 \/ s^2) quad & "if" s <= rho, s \/ max(1, log(s \/ rho)) quad & "if" s > rho). $

The second rate needs $s$ to be a small share of $d$. For $s <= rho$ it is attained in probability, not in mean
square.

*The printed methods.* For $s <= rho$, the estimator $hat(Q)$ of $norm(theta)^2$ adds up the squares beyond
$tau = 3 sqrt(log(1 + rho^2 \/ s^2))$ standard deviations, and removes their null mean. For $s > rho$ it uses all
squares. The norm is estimated by $hat(N) = abs(hat(Q))^(1\/2)$, and the test rejects when $hat(N)$ exceeds
$gamma sigma sqrt(phi.alt)$. An unknown $sigma$ is replaced by an estimate from the share of small scores (the
_sparse_ estimator) or from the empirical characteristic function (the _dense_ one).

*Our methods.* We estimate $norm(theta)^2$ from $sum (Y_i^2 - t sigma^2)_+$, with a much lower threshold, and
$sigma$ from the characteristic function at a much higher frequency. Their few constants were fitted by
simulation. The test and the interval rest on the inequalities of @additions.

*The experiments.* A minimax claim is about the worst signal. For each dimension, sparsity and covariance we
search over the height of the spikes, and place them both along the correlation and scattered. We write ± for
one Monte Carlo standard error. Error bars show two.

= What the experiments found

== The paper's claims

*The printed estimator's error follows the Frobenius norm.* In the dense regime, multiplying $d$ by 16 at fixed $rho$ multiplies the
worst error by #measured("1", "by_dimension"), while multiplying $rho$ by 4 at fixed $d$ multiplies it by
#measured("1", "by_rho"). Six unlike covariances of equal norm stay within a factor #measured("1", "spread") of
one another (@equal), which is more than the theorems promise.

#shown("equal_frobenius_norm", width: 62%)[Worst squared error of the printed estimator under six covariances with one Frobenius norm.] <equal>

*With $sigma$ known the rate is attained*, with a constant of up to #measured("2", "constant") (@known). The
worst signal sits just under the threshold and is lost whole. A loose $rho$ keeps the theorem true, though on
independent noise the trivial bound $rho = d$ multiplied the error by #measured("2", "loose_cost"). A $rho$ that
is too low gave #measured("2", "too_low") times the rate that its user would expect. What fails there is
the promised rate: the error itself was no larger than with the true $rho$.

#shown("theorem1_norm")[Theorem 1: worst risk over rate. It stays bounded as $d$ grows, also under the real correlation of the NCI60 data.] <known>

*In its own regime the dense noise estimator is the worse of the two* at the sizes that we can simulate, which
are too small to show its logarithmic gain. On
independent noise with $s = d \/ 10$, the dense estimator's relative error is #measured("3", "dense_error"), and
the sparse one's #measured("3", "sparse_error"). This carries over to the norm: at $s = d \/ 4$, not knowing
$sigma$ multiplies the error by #measured("4", "price_dense"), of which the rates explain
#measured("4", "price_rates"). The estimator of Theorem 7 is of theoretical interest only. At $eta = 0.1$ and
$rho = 10 s$ its threshold is #measured("4", "guard") $sigma$.

*The lower bounds can be turned into numbers.* On the paper's block-diagonal instances, the Bayes risk was at
least #measured("6b", "theorem2") times the rate. The printed estimators lie between
#measured("6b", "gap_low") and #measured("6b", "gap_high") times above it (@lower).

#shown("lower_bounds", width: 88%)[Theorems 2 and 8: the computed lower bound, and the printed estimator on the same noise.] <lower>

== Our additions

Over a test bed of dimensions, sparsities and covariances, with $s$ and $sigma$ known, the tuned estimator's
squared error is #measured("A", "gain") times below the printed one's in the geometric mean (@tuned). Most of
that gain is in the sparse regime. Its error is #measured("A", "over_best") times the best lower bound that we can
compute, and #measured("A", "over_best_worst") times in the worst cell. That bound is for the whole class, so the
ratio understates the gap. The 95% interval missed at most #measured("A", "misses") of the time on covariances
chosen to break it.

Like Bonferroni's test, and unlike the chi-square test, Fisher's and ACAT, our test holds its level (@alarms).
With $sigma$ known it needs at most #measured("A", "power_sparse") times Bonferroni's signal when that is sparse,
and #measured("A", "power_dense") times when it is dense and the correlation weak (@power). Without $sigma$ it can
need far more (@blind). @card sets every figure against the target that we had chosen, including those that we miss.

#shown("tuned_norm")[Worst risk over rate, before and after tuning, and without knowing $s$.] <tuned>
#shown("power")[The signal needed for 80% power, relative to the rivals. Lower is better.] <power>

#measured-table("A", "false_alarms", columns: (1fr,) + (auto,) * 8, size: 7pt)[False alarms at a nominal 0.05. The first three tests are ours. HC is higher criticism, calibrated by simulation, and ACAT the Cauchy combination.] <alarms>
#measured-table("A", "scorecard", columns: (1fr, auto, auto, auto, auto), size: 8pt)[Our methods against our targets. _Weak_ correlation means $rho <= 1.5 sqrt(d)$, and _moderate_ $rho <= 2.5 sqrt(d)$. The notebook explains each miss.] <card>
#measured-table("A", "power_unknown_sigma")[The norm that our test needs for 80% power, with and without $sigma$.] <blind>
#measured-table("A", "one_block")[Where we lose: worst squared error over $sigma^2 phi.alt$ under one all-ones block.] <block>
#measured-table("A", "wrong_inputs")[One broken assumption at a time. Both columns should be at most 0.05.] <wrong>
#measured-table("A", "rho_estimates", size: 8pt)[Estimating $rho$ from $n$ samples, and how often the nominal 95% upper value covers it.] <rho>

== Real data

We used the NCI60 expression data (Ross et al., 2000, as distributed with the R package ISLR) and the tissue
expression data of the R package dslabs. Splitting each group of samples at random gives real noise with no
signal. Its Frobenius norm is #measured("B", "nci_factor") and #measured("B", "tissue_factor") times $sqrt(d)$.
The spread of the sum of squares was #measured("B", "nci_seen") and #measured("B", "tissue_seen") times what
that norm predicts (@real). At a nominal 0.05, the chi-square test raised up to #measured("B", "real_chi") false
alarms, and ours #measured("B", "real_ours").

Real _signals_ fit the model less well. Between cerebellum and hippocampus most genes differ. An analysis that
has to estimate $sigma$ takes this for noise, and finds $sigma = #measured("B", "tissue_sigma")$ for scores
whose null variance is 1.

#shown("real_null")[The sum of squared z-scores over random splits, with the laws implied by independence and by the estimated $rho$.] <real>
#shown("real_false_alarms")[False alarms on real noise.]
#shown("real_contrasts")[Two real contrasts. The signal is not sparse, and an estimate of $sigma$ absorbs it.]
