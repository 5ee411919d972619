#import "style.typ": *

= Where our theorems are <theorems>

Our minimax results are stated and proved in the note _The norm of a sparse vector, without knowing how correlated the noise is_, which is `paper/note.pdf`.
They keep their numbers there. Unless a row says otherwise, $s$ and $sigma$ are known. With $M = max(1, min(rho^2 \/ s^2, d \/ s))$:

#ruled((auto, 1fr), size: 9pt, (
  ([Result], [What it says]),
  ([Theorem S14], [The minimax risk is $(1 + o(1)) (s \/ 2) log M$, if $rho^2 >= 2 d$ and $M -> oo$.]),
  ([Theorem S15], [Under the same conditions, the least length that a test can detect is $(1 + o(1)) sigma sqrt(2 s log M)$.]),
  ([Theorems S20 and S21], [Given $s$ and $sigma$, the rate and the exact constant need no $rho$.]),
  ([Theorem S29], [For unit variances and $s <= d \/ 4$, one estimator has the rate $phi.alt^*$ in mean square, with neither $rho$ nor $sigma$. For $s <= rho$ the median alone is enough (Theorem S22).]),
  ([Theorems S16 and S30], [Without $sigma$, but given $rho$, one threshold has the rate for $s <= min(rho, d \/ 4)$. The exact constant of Theorem S14 can be attained too.]),
  ([S23, S24 and S17], [Not knowing $s$ costs a logarithm. Not knowing $s$ and $rho$ costs a power of $d$. So does not knowing $s$ and $sigma$, if $rho$ is a fixed share of $d$.]),
  ([Theorems S25 and S26], [For a Gaussian copula with known Laplace margins, or Student's with over 4 degrees of freedom, and $rho^2 >= 2 d$, the rate is $min(s, rho)$ times the squared size that the noise exceeds with chance $1 \/ max(2, M)$.]),
))

This supplement has Propositions S1 to S13, S27 and S28 (@additions), and S18 and S19 (@finite).
