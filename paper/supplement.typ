#import "style.typ": *

#show: article.with(
  "sparsenorm: a supplement",
  [A supplement to _Minimax estimation of functionals in sparse vector model with correlated observations_],
  [
    Wang, Yang and Tsybakov @paper show that the Frobenius norm of the noise covariance governs how well the
    norm of a sparse vector can be estimated. We test each of their numbered statements numerically, in dimensions up to $10^12$. No experiment contradicts a rate, and we list four errata.
    The first two appendices have the experiments on the paper, and its smaller slips. The others have our additions, such as a test and an interval for use on data. Our new minimax theorems are in a separate note (@theorems).
  ],
)

#include "setting.typ"
#include "errata.typ"
#include "verdicts.typ"
#include "record.typ"

#counter(heading).update(0)
#set heading(numbering: "A.1", supplement: [Appendix])
#block(above: 1.2em, text(size: 9.5pt, context {
  let appendices = query(heading.where(level: 1, supplement: [Appendix], numbering: "A.1"))
  let entry(it) = link(it.location())[#numbering("A", ..counter(heading).at(it.location())).~#it.body (p.~#it.location().page())]
  [*Appendices.* #appendices.map(entry).join([. ]).]
}))

#include "findings.typ"
#place.flush()
#include "slips.typ"
#include "theorems.typ"
#include "finite_sizes.typ"
#include "additions.typ"
#include "methods_measured.typ"
#place.flush()

= Limits

- *Our reading was limited.* For most earlier works we could open only the abstract. The classical results that we credit by name alone, we know only as others cite them.
- *A simulation cannot prove a theorem.* Most of our searches cover spikes of one height, in a few placements,
  under the covariances named in each notebook. Notebook D searches more widely. Four shapes of unequal heights were no worse where we tried them.
  Beyond $d = 10^6$ the noise is independent, equicorrelated or in all-ones blocks. A measured constant is therefore a lower estimate of the true one,
  apart from the upward bias of taking the largest of several noisy figures.
- *The upper end of the bracket is the worst case found.* The proved bound is several times higher. For independent noise
  the bracket is wide, and the exact constant is not that of Theorem S14.
- *The guarantees need the noise's margin to be known.* One wild score is indistinguishable from a sparse signal, and
  @wrong shows the damage. Fitted tails are empirical.
- *The permutation test needs exchangeable samples.* For groups of unequal spread its level is only measured (@spread), and the intervals beside
  it are approximate.
- *The guarantees need true inputs.* With $rho$ estimated from samples they are approximate. The upper value that
  we supply covers least when samples are few and one factor dominates (@rho).
- *Without $sigma$, sparsity is an assumption* that the data can hardly check, and real contrasts can break it
  badly. The interval is then wide unless $rho \/ d$ is small, and is not tuned to $phi.alt^*$.
- *Most of the tuning is empirical.* A risk bound is proved only given $s$ and $sigma$. The estimates lose most under one
  all-ones block with $s$ near $rho$ (@block).
- *The guaranteed test is not rate-optimal at every $s$.* It uses only the largest score and the sum of
  squares, so at very large $d$ it can lose a logarithmic factor near the elbow.

= How to reproduce

In a clone of the repository, `make reproduce` builds a pinned environment and executes every notebook, and
`make paper` rebuilds this document. Every measured number and figure here is read from the notebooks'
outputs. `make test` executes the notebooks again, compares their numbers and figures, and fails if this document
is out of date. The name after the notebook in a caption reruns that one result, as in `sparsenorm reproduce theorem5`. To change a parameter, run for example `sparsenorm reproduce 2 -p noise ar1:0.8`. @runs lists the values used.

#figure(
  ruled((auto, 1fr), (([Notebook], [Parameters of this run]),) + data.notebooks.values().filter(n => n.file.first() not in ("C", "D")).map(n => (raw(n.file), raw(n.settings)))),
  kind: table,
  caption: [The runs behind this document. `None` stands for a default that follows from $d$.],
) <runs>

#bibliography("references.yml", title: [References])
