paper:
  type: article
  title: Minimax estimation of functionals in sparse vector model with correlated observations
  author: ["Wang, Yuhao", "Yang, Pengkun", "Tsybakov, Alexandre"]
  date: 2024
  parent:
    type: periodical
    title: "arXiv:2407.14778"
hasebe:
  type: article
  title: "Unimodality of the freely selfdecomposable probability laws"
  author: ["Hasebe, Takahiro", "Thorbjørnsen, Steen"]
  date: 2013
  parent:
    type: periodical
    title: "arXiv:1309.6776"
yamazato:
  type: article
  title: "Unimodality of infinitely divisible distribution functions of class {L}"
  author: ["Yamazato, M."]
  date: 1978
  page-range: 523-531
  parent:
    type: periodical
    title: "The Annals of Probability"
    volume: 6
    issue: 4
collier:
  type: article
  title: "Minimax estimation of linear and quadratic functionals on sparsity classes"
  author: ["Collier, Olivier", "Comminges, Laëtitia", "Tsybakov, Alexandre B."]
  date: 2017
  page-range: 923-958
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 45
    issue: 3
comminges:
  type: article
  title: "Adaptive robust estimation in sparse vector model"
  author: ["Comminges, L.", "Collier, O.", "Ndaoud, M.", "Tsybakov, A. B."]
  date: 2021
  page-range: 1347-1377
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 49
    issue: 3
hall:
  type: article
  title: "Innovated higher criticism for detecting sparse signals in correlated noise"
  author: ["Hall, Peter", "Jin, Jiashun"]
  date: 2010
  page-range: 1686-1732
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 38
    issue: 3
kotekal:
  type: article
  title: "Minimax rates for sparse signal detection under correlation"
  author: ["Kotekal, Subhodh", "Gao, Chao"]
  date: 2021
  parent:
    type: periodical
    title: "arXiv:2110.12966"
donoho:
  type: article
  title: "Higher criticism for detecting sparse heterogeneous mixtures"
  author: ["Donoho, David", "Jin, Jiashun"]
  date: 2004
  page-range: 962-994
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 32
    issue: 3
liu:
  type: article
  title: "{Cauchy} combination test: a powerful test with analytic p-value calculation under arbitrary dependency structures"
  author: ["Liu, Y.", "Xie, J."]
  date: 2020
  page-range: 393-402
  parent:
    type: periodical
    title: "Journal of the American Statistical Association"
    volume: 115
    issue: 529
fisher:
  type: book
  title: "Statistical Methods for Research Workers"
  author: ["Fisher, R. A."]
  date: 1932
  edition: 4
  publisher: Oliver and Boyd
ross:
  type: article
  title: "Systematic variation in gene expression patterns in human cancer cell lines"
  author:
    - "Ross, D. T."
    - "Scherf, U."
    - "Eisen, M. B."
    - "Perou, C. M."
    - "Rees, C."
    - "Spellman, P."
    - "Iyer, V."
    - "Jeffrey, S. S."
    - "Van de Rijn, M."
    - "Waltham, M."
    - "Pergamenschikov, A."
    - "Lee, J. C."
    - "Lashkari, D."
    - "Shalon, D."
    - "Myers, T. G."
    - "Weinstein, J. N."
    - "Botstein, D."
    - "Brown, P. O."
  date: 2000
  page-range: 227-235
  parent:
    type: periodical
    title: "Nature Genetics"
    volume: 24
    issue: 3
islr:
  type: misc
  title: "{ISLR}: Data for an Introduction to Statistical Learning with Applications in {R}"
  author: ["James, Gareth", "Witten, Daniela", "Hastie, Trevor", "Tibshirani, Rob"]
  date: 2017
  publisher: R package, CRAN
dslabs:
  type: misc
  title: "{dslabs}: Data Science Labs"
  author: ["Irizarry, Rafael A.", "Gill, Amy"]
  date: 2025
  publisher: R package, CRAN
westfall:
  type: book
  title: "Resampling-Based Multiple Testing: Examples and Methods for {p}-Value Adjustment"
  author: ["Westfall, Peter H.", "Young, S. Stanley"]
  date: 1993
  publisher: Wiley
phipson:
  type: article
  title: "Permutation p-values should never be zero: calculating exact p-values when permutations are randomly drawn"
  author: ["Phipson, Belinda", "Smyth, Gordon K."]
  date: 2010
  serial-number: "39"
  parent:
    type: periodical
    title: "Statistical Applications in Genetics and Molecular Biology"
    volume: 9
    issue: 1
imhof:
  type: article
  title: "Computing the distribution of quadratic forms in normal variables"
  author: ["Imhof, J. P."]
  date: 1961
  page-range: 419-426
  parent:
    type: periodical
    title: "Biometrika"
    volume: 48
    issue: "3/4"
chung:
  type: article
  title: "Exact and asymptotically robust permutation tests"
  author: ["Chung, E.", "Romano, Joseph P."]
  date: 2013
  page-range: 484-507
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 41
    issue: 2
halljin:
  type: article
  title: "Properties of higher criticism under strong dependence"
  author: ["Hall, Peter", "Jin, Jiashun"]
  date: 2008
  page-range: 381-402
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 36
    issue: 1
su:
  type: article
  title: "{SLOPE} is adaptive to unknown sparsity and asymptotically minimax"
  author: ["Su, Weijie", "Candès, Emmanuel"]
  date: 2016
  page-range: 1038-1068
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 44
    issue: 3
caijin:
  type: article
  title: "Optimal rates of convergence for estimating the null density and proportion of nonnull effects in large-scale multiple testing"
  author: ["Cai, T. Tony", "Jin, Jiashun"]
  date: 2010
  page-range: 100-145
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 38
    issue: 1
liugao:
  type: article
  title: "Minimax rates in sparse, high-dimensional change point detection"
  author: ["Liu, Haoyang", "Gao, Chao", "Samworth, Richard J."]
  date: 2021
  page-range: 1081-1112
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 49
    issue: 2
verzelen:
  type: article
  title: "Optimal adaptive estimation of linear functionals under sparsity"
  author: ["Collier, O.", "Comminges, L.", "Tsybakov, A. B.", "Verzelen, N."]
  date: 2018
  page-range: 3130-3150
  parent:
    type: periodical
    title: "The Annals of Statistics"
    volume: 46
kotekalgao:
  type: article
  title: "Sparsity meets correlation in {Gaussian} sequence model"
  author: ["Kotekal, S.", "Gao, C."]
  date: 2025
  parent:
    type: periodical
    title: "arXiv:2312.09356"
duchi:
  type: article
  title: "A constrained risk inequality for general losses"
  author: ["Duchi, J.", "Ruan, F."]
  date: 2018
  parent:
    type: periodical
    title: "arXiv:1804.08116"
kotekalnull:
  type: article
  title: "Optimal estimation of the null distribution in large-scale inference"
  author: ["Kotekal, S.", "Gao, C."]
  date: 2024
  parent:
    type: periodical
    title: "arXiv:2401.06350"
