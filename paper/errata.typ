#import "style.typ": *

= Errata <errata>

These notes refer to the LaTeX source of a revised manuscript of arXiv:2407.14778, set in the style of the
_Electronic Journal of Statistics_. It has eight theorems, eleven lemmas, and a Remark 1 at the end of Section 5.
It carries no version number. As far as we can tell it is version 2 or later, and a newer one may have dealt with
these points. We offer
them in the hope that they are useful. The paper's main conclusions, the minimax rates for squared loss and for
testing, are not affected.

== Results that need a change

*E1. Proposition 1 does not hold for every $gamma$.* It bounds the testing risk below by a positive number that
depends on $gamma$ alone. Take $s = 1$, $rho = sqrt(d)$ and $gamma = 2$, and write $u = sqrt(log(1 + d))$, so that
the separation radius is $4 sigma u$. Let $overline(Phi)$ be the standard normal upper tail. The test that rejects when $max abs(Y_i) > 2.25 sigma u$ has risk at most
$2 d overline(Phi)(2.25 u) + overline(Phi)(1.75 u)$. This is #measured("5", "proposition1_small") at $d = 100$,
#measured("5", "proposition1_large") at $d = 10^4$, and tends to $0$ (notebook 5). _What survives:_ the bound for
small $gamma$. That gives Corollary 1 for $eta$ near $1\/2$, and so for all smaller $eta$, since the minimax radius
grows as $eta$ falls. The explicit $gamma_eta$ should not be used for small $eta$.

*E2. Theorem 2 and the lower bound of Theorem 8 do not hold for every loss.* Take $w(u) = ind(u >= 2)$ and
$s = 1$. The estimate $max abs(Y_i)$ errs by at most $sigma max abs(eps_i)$, so its risk is at most
$2 d overline(Phi)(2 sqrt(log(1 + d)))$ for every signal, covariance and $sigma$. This is
#measured("6b", "general_loss") at $d = 10^4$, and tends to $0$ (notebook 6b). _What survives:_ the statements with
a suitable constant factor inside $w$, and in particular squared loss and Theorem 3.

*E3. Lemma 5 needs a bound on $s \/ d$.* Its proof uses $s <= d \/ 100$, which the statement omits. With 40% of the
coordinates shifted far away, the estimate left the stated range with frequency #measured("6a", "lemma5_crowded"),
against a bound of $C times #measured("6a", "lemma5_bound")$ (notebook 6a). _What survives:_ the lemma with that
hypothesis, which is how Theorems 4 and 5 use it.

*E4. The choice of $gamma$ in Section 5 is inverted.* The bound $C^* \/ gamma^2 <= eta$ needs
$gamma = sqrt(C^* \/ eta)$, where $sqrt(eta \/ C^*)$ is printed, there and in the upper bound on the radius. The
printed choice gave a total risk of #measured("5", "printed_gamma"), and the corrected one
#measured("5", "corrected_gamma") (notebook 5). The test should also be built on the estimator that uses $rho$,
since the Frobenius norm itself is unknown. _What survives:_ Corollary 1.

== Slips in proofs that change no result

The first four come down to the numbers in @slips.

+ In the proof of Theorem 1, $min(lambda_max, s) <= phi.alt$ holds only up to a factor $1 \/ log 2$.
+ In Lemma 3 the last integral slightly exceeds its bound. With the exact normal tail it is
  #measured("6a", "exact_tail"), so the lemma's constant stands.
+ The proof of Theorem 5 says once that the set $cal(T)$ has at most two elements. It can have three.
+ In the proof of Proposition 1, $phi.alt(s, rho^2) <= 2 phi.alt(s, d)$ fails at $s = sqrt(d)$,
  $rho = 2 sqrt(d)$. A larger constant repairs it.
+ After Lemma 4, the factor $2^4$ should be $2^3$.
+ In Lemma 9 the bound on the length of $[l, u]$ lacks a factor $tau$. Defining the event $E_2$ with $0.55 tau$ in
  place of $tau \/ 2$ leaves room in the exponent to absorb it.
+ In the first display of the proof of Theorem 7, the inequality inside the probability is reversed.
+ In the proof of Theorem 8, $2 s rho$ should be $2 s d$ in the bound on $k^2 \/ p$.

#measured-table("6a", "slips")[Four bounds used in proofs, and the values that exceed them.] <slips>

== Cases that the text leaves open

The threshold $hat(t)$ does not exist when half of the observations are zero. The sparse noise estimate divides
by an infinite quantile when no observation exceeds $hat(t)$, which is certain under one all-ones block with no signal. We
return $0$ in both cases. The frequency of the dense estimator needs the Frobenius norm of the _correlation_
matrix, which $rho$ and unequal variances do not determine, so we use the bound $min(d, rho \/ min v_i)$. The
proof of Theorem 2 assumes $s >= 2$ without loss of generality, and builds no instance for $s = 1$. There we use
independent noise.
