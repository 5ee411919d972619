paper:
  type: article
  title: Minimax estimation of functionals in sparse vector model with correlated observations
  author: ["Wang, Yuhao", "Yang, Pengkun", "Tsybakov, Alexandre"]
  date: 2024
  parent:
    type: periodical
    title: "arXiv:2407.14778"
yamazato:
  type: article
  title: "Unimodality of the freely selfdecomposable probability laws"
  author: ["Hasebe, Takahiro", "Thorbjørnsen, Steen"]
  date: 2013
  parent:
    type: periodical
    title: "arXiv:1309.6776"
