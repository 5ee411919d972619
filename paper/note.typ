#import "style.typ": *

#show: article.with(
  "sparsenorm: the norm of a sparse vector, without knowing the correlations",
  [The norm of a sparse vector, \ without knowing how correlated the noise is],
  [
    A sparse vector is observed in Gaussian noise with unit variances and unknown correlations. Wang, Yang and Tsybakov @paper found the best possible
    rate for estimating its Euclidean norm, given a bound on the Frobenius norm of the noise covariance. We show that this bound $rho$ need not be known, if the noise level and a bound $s$ on the number of non-zero entries are:
    an estimator with no tuning parameter attains the rate for every covariance at once. For $rho^2 >= 2 d$ in dimension $d$, we find the exact constant in the limit where $min(rho^2 \/ s^2, d \/ s)$ grows, and attain it without $rho$ too.
    When the noise level is unknown too, one estimator that is told only an $s <= d \/ 4$ has the paper's rate for that problem, in mean square. If $rho$ is known, the exact constant does not need the noise level. For $rho^2 >= 2 d$ and a Gaussian copula with known margins, Laplace's or Student's with over 4 degrees of freedom, the rate is a quantile of the noise.
  ],
)

#include "note/results.typ"
#include "note/tools.typ"
#include "note/known_sigma.typ"
#include "note/unknown_sigma.typ"
#include "note/unknown_sparsity.typ"
#include "note/heavy_tails.typ"
#include "note/open_problems.typ"

#set text(size: 9.5pt)
#bibliography("references.yml", title: [References])
