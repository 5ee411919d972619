#import "style.typ": *

= Our methods for data, measured <findings-ours>

We estimate $norm(theta)^2$ from $sum (Y_i^2 - t sigma^2)_+$, with a much lower threshold than the paper's, and
$sigma$ from the characteristic function at a much higher frequency. @additions has the formulas and the proofs. The _test cases_ have eight covariances, in dimensions $10^3$ and $10^4$ for the estimates, and 400 and 4000 for the test and the interval.

== Simulated noise

*The estimate.* With $s$ and $sigma$ known, our worst error was #measured("A", "far") times the rate, over blocks of up to 1000 equal values,
up to 1000 spikes, and $d$ up to $10^12$. The test cases have sizes and covariances to which our constants were not fitted. On them, with Gaussian noise, the paper's squared
error is #measured("A", "gain") times ours in the geometric mean (@tuned).

Most of that gain comes from one constant. Write the paper's threshold as $c sqrt(log(1 + rho^2 \/ s^2))$, with $c = 3$. Taking $c = 1$ gains a factor #measured("A", "gain_one"), and the rest of our tuning a factor #measured("A", "gain_rest") (@gain).
But $c = 1$ loses the rate: with one spike at $d = 10^12$, its error is #measured("A", "far_rival") times the rate.

Other rivals are in @rivals. We lose under one large block, where our error reaches #measured("A", "tuned_worst") times the rate (@block). @nosigma covers the estimates without $sigma$.

*The test.* Our test holds its level (@alarms), also at $2.5 times 10^(-6)$ (@fartail). So does Bonferroni's. The Cauchy combination ACAT @liu and the scaled chi-square test of Brown and Satterthwaite hold theirs only approximately.
Far in the tail, Brown's test raised up to #measured("Ab", "far_brown") times the false alarms that it promises.

The proof of the level costs power (@power). For broad signals our test given $rho$ needs up to #measured("Ab", "cost_brown") times the length that Brown's test needs.
For a few spikes it needs a little more than Bonferroni's test or ACAT. So it is the test to use when the kind of signal is unknown and the level must be proved.
Without $sigma$ it can need far more signal, above all for a broad signal or a short vector (@blind).

*The interval* missed at most #measured("Ab", "misses") of the time at a nominal 0.05, on covariances chosen to break it. @widths gives its width.

#shown("tuned_norm", width: 72%)[Worst squared error over the rate, for the worst of eight covariances at $d = 10^4$.] <tuned>
#measured-table("A", "gain_ratios")[Ratios of worst errors, over the test cases with Gaussian noise.] <gain>
#measured-table("A", "gain_over_rivals")[Each method's worst error over ours, in the geometric mean. Below 1, that method wins. These test cases have three values of $s$, and the spikes together, so the paper's entry differs from that in @gain.] <rivals>
#measured-table("A", "one_block")[Where we lose: worst squared error over $sigma^2 phi.alt$ under one all-ones block of size $3 sqrt(d)$.] <block>
#measured-table("A", "unknown_sigma")[Our worst error over a rival's when $sigma$ is unknown. For $sigma^2$ the rival is the best of the paper's two estimators and the median absolute deviation.] <nosigma>
#measured-table("Ab", "false_alarms", columns: (1fr,) + (auto,) * 7, size: 7.5pt)[False alarms at a nominal 0.05. The first three tests are ours, told $rho$ or the covariance (cov).] <alarms>
#measured-table("Ab", "far_tail")[False alarms over a nominal $2.5 times 10^(-6)$, by importance sampling at $d = 100$.] <fartail>
#measured-table("Ab", "power", size: 8pt)[The length that our test needs for 80% power, over the rival's, in the worst test case. Few spikes means $s <= sqrt(d)$, and many $s = d \/ 2$. Correlation is weak for $rho <= 1.5 sqrt(d)$, and strong for $rho > 2.5 sqrt(d)$. In the last column the rivals include higher criticism @donoho, calibrated by simulation.] <power>
#measured-table("Ab", "power_unknown_sigma")[The length over $sigma$ that our test needs for 80% power, with and without $sigma$.] <blind>
#measured-table("Ab", "widths")[The median width of the 95% interval at the worst signal, on the test cases.] <widths>
#measured-table("Ab", "wrong_inputs")[One broken assumption at a time. Both columns should be at most 0.05.] <wrong>
#measured-table("Ab", "rho_estimates", size: 8pt)[Estimating $rho$ from $n$ samples, and how often the nominal 95% upper value covers it. Its margin was chosen on noises of these kinds, so this is no independent check.] <rho>

== Heavy tails

Taken for Gaussian, heavy tails remove our gain. Told the margin, the clipped count has #measured("H", "heavy_gain") times the worst error that it has when it takes the margin for Gaussian, in the geometric mean over #measured("H", "heavy_cases") cases at $d = 2000$ (@heavyfield).
If $sigma$ is left out, the tails are fitted to the middle of the scores. That keeps the level (@selfcheck) at a cost in power (@defaultpower), and is not proved.

#measured-table("H", "heavy_field", size: 8pt)[Each method's worst error over that of our estimate, which alone is told the margin. Below 1, that method wins. For up to 4 degrees of freedom the standard errors are only a rough guide.] <heavyfield>
#measured-table("H", "default_power", size: 8pt)[Power at a nominal 0.05 on Gaussian AR(1) noise, with $d = 3000$.] <defaultpower>
#measured-table("H", "self_check", size: 8pt)[False alarms at a nominal 0.05, with $d = 1000$ and no $sigma$. Each entry is the worst of six heavy-tailed or skewed margins. The fit's caution was chosen on other draws from noises of these kinds.] <selfcheck>

== Real data

We used the NCI60 expression data @ross, as distributed with the R package ISLR @islr, and the tissue
expression data of the R package dslabs @dslabs. Splitting each group of samples at random gives real noise with no
signal. Its Frobenius norm is #measured("B", "nci_factor") and #measured("B", "tissue_factor") times $sqrt(d)$.
The spread of the sum of squares was #measured("B", "nci_seen") and #measured("B", "tissue_seen") times what
that norm predicts (@real). At a nominal 0.05, the chi-square test raised up to #measured("B", "real_chi") false
alarms, and ours #measured("B", "real_ours") (@realalarms). Brown's test raised up to #measured("B", "real_brown").
With signals planted in this noise, simple rivals had more power than our test given $rho$ (@realpower). With half of the NCI60 scores shifted by 0.9, its power was #measured("B", "broad_ours"),
against #measured("B", "broad_brown") for Brown's test and #measured("B", "broad_bonferroni") for Bonferroni's.

In small or unbalanced groups the scores' tails are not Gaussian, and our test given $rho$ raised up to
#measured("Bb", "small_normal") false alarms. So `compare_groups` permutes the labels (Proposition S13), which holds the level
(@small). It keeps from #measured("Bb", "kept_low") to #measured("Bb", "kept_high") of the power of the better of the permuted sum and
the permuted maximum (@smallpower). Groups of unequal spread are not exchangeable, and there its level is only approximate (@spread).

The _effect_ of `compare_groups` (@formulas) is compared with the unbiased sum and its jackknife interval in @effect. Its error was #measured("B", "effect_best") to #measured("B", "effect_worst") times
the sum's. It gains where a few genes are clear, or the spreads differ, and can lose a little where some genes only just stand out.
Skewed data inflate it, so it is withheld where the tails look heavy. On the unlogged tissues, with 5 or 12 samples a group, the share of studies in which it was withheld
was #measured("Bb", "skewed_withheld") or more. The largest share with an interval that missed the truth was #measured("Bb", "skewed_misses").

Real _signals_ fit the model less well. Between cerebellum and hippocampus most genes differ. An analysis that
has to estimate $sigma$ takes this for noise, and finds $sigma = #measured("B", "tissue_sigma")$ for scores
whose null variance is 1 (@contrasts).

#shown("real_null")[The sum of squared z-scores over random splits, with the laws implied by independence and by the estimated $rho$.] <real>
#shown("real_false_alarms")[False alarms on real noise.] <realalarms>
#shown("real_power")[Power on real noise, with a twentieth of the genes shifted (sparse), or half of them (broad).] <realpower>
#measured-table("Bb", "small_studies")[False alarms at a nominal 0.05 for random labels, with 500 genes. The unlogged data are the cell lines' values, exponentiated.] <small>
#measured-table("Bb", "small_power")[Power for 10 cell lines against 10, in a set of 100 genes, with 199 draws.] <smallpower>
#measured-table("Bb", "small_spread")[False alarms for 8 samples against 24, when the small group has twice the spread.] <spread>
#measured-table("B", "effect", columns: (1fr,) + (auto,) * 7, size: 7pt)[Shifts planted in 300 genes of the tissue data, in standard deviations. The last columns give how often each 95% interval covers the effect, how often it leaves out 0, and how often the effect is withheld. These data also served to choose our interval's allowances, so its coverage here is no independent check.] <effect>
#shown("real_contrasts")[Two real contrasts. The signal is not sparse, and an estimate of $sigma$ absorbs it.] <contrasts>
