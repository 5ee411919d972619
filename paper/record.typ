#import "style.typ": *

#let name(text) = raw(text.replace("_", "_\u{200b}").replace(".", ".\u{200b}").replace("::", " "))

#page(flipped: true, margin: (x: 1.8cm, y: 1.8cm))[
  = Statement by statement

  The notebook tests the claim, and the unit test checks the code that the notebook relies on. A constant is the
  largest ratio of the measured left side to the right side with $C = 1$, or the smallest for a lower bound.
  "Holds" means that an experiment which could have contradicted the statement did not. For a rate, the ratio levels
  off by $d = 10^12$ while a control's does not. E1 to E4 refer to @errata.

  #ruled(
    (1.15fr, 1.35fr, auto, 1.6fr, 1.15fr, 1.4fr),
    (([Statement], [Functions], [Notebook], [Unit test], [Measured constant], [Verdict]),)
      + data.statements.map(row => (
        [*#row.name* \ #row.subject],
        row.functions.map(name).join(linebreak()),
        row.notebooks.join(", "),
        name(row.test),
        row.constant,
        row.verdict,
      ).map(table.cell.with(breakable: false))),
  )
]
