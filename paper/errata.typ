#import "style.typ": *

= Errata <errata>

These notes are meant for arXiv:2407.14778v2, of 14 March 2026. We worked from a LaTeX source with no version number, which has eight theorems and eleven lemmas. We could open only the first page of v2. It agrees with our
source apart from the authors' block, and we could not compare the numbered statements. The four errata concern five numbered statements, and one formula of Section 5. None changes a minimax rate for squared loss or for testing.
@smaller lists slips that change no result.

*E1. Proposition 1 does not hold for every $gamma$.* It bounds the testing risk below by a positive number that
depends on $gamma$ alone. Take $s = 1$, $rho = sqrt(d)$ and $gamma = 2$, and write $u = sqrt(log(1 + d))$, so that
the separation radius is $4 sigma u$. Let $overline(Phi)$ be the standard normal upper tail. The test that rejects when $max abs(Y_i) > 2.25 sigma u$ has risk at most
$2 d overline(Phi)(2.25 u) + overline(Phi)(1.75 u)$. This is #measured("5", "proposition1_small") at $d = 100$,
#measured("5", "proposition1_large") at $d = 10^4$, and tends to $0$ (notebook 5). _What survives:_ the bound for
small $gamma$, where the risk is at least $1\/2$. That gives Corollary 1 for $eta$ near $1\/2$, and so for all smaller $eta$, since the minimax radius
grows as $eta$ falls. The explicit $gamma_eta$ should not be used for small $eta$.

*E2. Theorem 2, the lower bound of Theorem 8, and Lemma 11 do not hold for every loss.* Take $w(u) = ind(u >= 2)$ and
$s = 1$. The estimate $max abs(Y_i)$ errs by at most $sigma max abs(eps_i)$, so its risk is at most
$2 d overline(Phi)(2 sqrt(log(1 + d)))$ for every signal, covariance and $sigma$. This is
#measured("6b", "general_loss") at $d = 10^4$, and tends to $0$ (notebook 6b). Lemma 11 concerns many spikes, and fails for $w(u) = ind(u >= 7)$ (@lemma11). _What survives:_ the statements with
a suitable constant factor inside $w$, and in particular squared loss and Theorem 3.

*E3. Lemma 5 needs a bound on $s \/ d$.* Its proof uses $s <= d \/ 100$, which the statement omits. With 40% of the
coordinates shifted far away, the estimate left the stated range with frequency #measured("6a", "lemma5_crowded"),
against a bound of $C times #measured("6a", "lemma5_claim")$ (notebook 6a). _What survives:_ the lemma with that
hypothesis, which is how Theorems 4 and 5 use it.

*E4. The choice of $gamma$ in Section 5 is inverted.* The bound $C^* \/ gamma^2 <= eta$ needs
$gamma = sqrt(C^* \/ eta)$, where $sqrt(eta \/ C^*)$ is printed, there and in the upper bound on the radius. The
printed choice gave a total risk of #measured("5", "printed_gamma"), and the corrected one
#measured("5", "corrected_gamma") (notebook 5). The test should also be built on the estimator that uses $rho$,
since the Frobenius norm itself is unknown. _What survives:_ Corollary 1.
