// Shared look, and access to the numbers that build.py takes from the executed notebooks.
#let data = json(bytes(sys.inputs.at("data")))

// A value that a notebook computed and displayed, by the notebook's label and the value's name.
#let measured(notebook, name) = data.notebooks.at(notebook).values.at(name).replace(" ", "\u{a0}")

#let ruled(columns, rows, size: 8.5pt) = {
  set text(size: size)
  set par(justify: false)
  table(
    columns: columns,
    align: left,
    inset: (x: 4pt, y: 3.5pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.2pt + luma(200) }),
    table.header(..rows.first().map(strong)),
    ..rows.slice(1).flatten(),
  )
}

#let measured-table(notebook, name, caption, columns: auto, size: 8.5pt, placement: auto) = {
  let rows = data.notebooks.at(notebook).tables.at(name)
  let widths = if columns == auto { rows.first().len() } else { columns }
  figure(ruled(widths, rows.map(row => row.map(x => x.replace(" ± ", "\u{a0}±\u{a0}"))), size: size), kind: table, placement: placement, caption: [#caption (Notebook #notebook, #raw(name).)])
}

#let is-main(row) = not row.name.starts-with("Lemma") and row.name != "Proposition 2"
#let verdicts(rows) = ruled(
  (1fr, 1.2fr, 1.35fr),
  (([Statement], [Measured constant], [Verdict]),)
    + rows.map(row => ([*#row.name.* #row.subject], row.constant, row.verdict).map(table.cell.with(breakable: false))),
)

#let shown(name, caption, width: 100%) = figure(
  image("/figures/" + name + ".pdf", width: width),
  caption: [#caption (Notebook #data.figures.at(name), #raw(name).)],
)

#let statement(kind, number, title, body) = block(above: 1.4em, breakable: false)[
  *#kind S#number* (#title\; not in the paper)*.* #body
]
#let theorem = statement.with("Theorem")
#let proposition = statement.with("Proposition")
#let lemma(letter, title, body) = block(above: 1.4em, breakable: false)[*Lemma #letter* (#title)*.* #body]
#let proof(body) = block[_Proof._ #body #h(1fr) $square$]
#let code(where) = block(text(size: 9pt)[_In the code:_ #where])

#let Var = math.op("Var")
#let Cov = math.op("Cov")
#let EE = $bb(E)$
#let PP = $bb(P)$
#let ind(x) = $bb(1){#x}$
#let eps = $epsilon$
#let clip = math.op("clip")

// The page, the title and the abstract that the note and the supplement share.
#let article(short, title, abstract, body) = {
  set document(title: short, author: "The sparsenorm developers", date: none)
  set page(paper: "a4", margin: (x: 2.3cm, y: 2.4cm), numbering: "1")
  set text(size: 10.5pt, lang: "en")
  set par(justify: true)
  set heading(numbering: "1.1")
  // Only the equations that have a label get a number.
  set math.equation(numbering: "(1)", supplement: none)
  show math.equation.where(block: true): it => {
    if it.has("label") or it.numbering == none { return it }
    counter(math.equation).update(n => n - 1)
    math.equation(it.body, block: true, numbering: none)
  }
  show ref: it => {
    if it.element == none or it.element.func() != math.equation { return it }
    link(it.target, numbering("(1)", ..counter(math.equation).at(it.element.location())))
  }
  show heading: set block(above: 1.5em, below: 0.8em)
  show figure.caption: set text(size: 9.5pt)
  show figure.where(kind: image): set figure(placement: auto)
  show figure.where(kind: table): set figure.caption(position: top)
  align(center)[
    #text(size: 16pt, hyphenate: false, par(justify: false, title))

    The sparsenorm developers #h(1em) · #h(1em) version #data.version #h(1em) · #h(1em) #data.date
  ]
  pad(x: 1.2cm, y: 0.4cm, text(size: 10pt)[
    #abstract

    *This work is independent of Wang, Yang and Tsybakov*, who have not reviewed or endorsed it. It was written
    with language models, and is not peer-reviewed.
  ])
  body
}
