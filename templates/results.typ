// The look of the printed results. The words come from results.j2, as data, so they are never markup.
#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#14284b")

#set document(title: data.title, date: none)
#set text(font: "Libertinus Serif", lang: data.language, size: 10pt, number-type: "lining", number-width: "tabular")
// A table that runs on from the page before has its heading again.
#let running-head = context {
  let begun = query(selector(<table-head>).before(here()))
  if begun.len() > query(selector(<table-end>).before(here())).len() {
    text(size: 12pt, weight: "bold", fill: ink, begun.last().body)
  }
}
#set page(header: running-head)
#set page(paper: "a4", flipped: data.wide, margin: 16mm, footer: context text(size: 8pt, {
  data.title
  h(1fr)
  counter(page).display("1 / 1", both: true)
}))
#show heading: set text(fill: ink, size: 12pt)

#text(size: 17pt, weight: "bold", fill: ink, data.title)

#for block in data.blocks {
  if block.kind == "heading" {
    [#heading(block.text) <table-head>]
  } else if block.kind == "text" {
    par(block.text)
  } else {
    let room = if data.wide { 265mm } else { 178mm }
    set text(size: calc.min(10pt, room / block.letters / 0.62))
    // Each row of this table is several lines of results.
    table(
      columns: block.head.len(),
      align: block.right.map(is-number => if is-number { right } else { left }),
      inset: (x: 0.6em, y: 4pt),
      stroke: (_, y) => (bottom: if y == 0 { 0.8pt + ink } else { 0.3pt + gray }),
      table.header(..block.head.map(title => text(size: 0.85em, weight: "bold", title))),
      ..block.parts.flatten().map(lines => table.cell(breakable: false, lines)),
    )
    [#metadata(none) <table-end>]
  }
}
