#import "style.typ": *

// A long name may break after each _ or full stop. No character is put in, so it can be copied.
#let name(text) = text.replace("::", " ").split(" ").map(word => {
  word.matches(regex("[^_.]*[_.]?")).filter(part => part.text != "").map(part => box(raw(part.text))).join()
}).join(" ")

= The lemmas, and the code behind each statement <record>

A constant is the largest ratio of the measured left side to the right side with $C = 1$, on the settings tried. Other settings can need more.

#verdicts(data.statements.filter(row => not is-main(row)))

For each statement, the notebook tests the claim, and the unit test checks the code that the notebook relies on.

#ruled(
  (auto, auto, 1fr, 1.5fr),
  (([Statement], [Notebook], [Functions], [Unit test]),)
    + data.statements.map(row => (
      row.name,
      row.notebooks.join(", "),
      row.functions.map(name).join(", "),
      name(row.test),
    ).map(table.cell.with(breakable: false))),
  size: 8pt,
)
