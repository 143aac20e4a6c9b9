// The look of a diploma. The words come from diploma.j2, as data, so they are never markup.
#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#14284b")
#let gold = rgb("#a67c2e")
#let paper = rgb("#fffdf6")

#set document(title: data.title + " " + data.call, date: none)
#set text(font: "Libertinus Serif", fill: ink, lang: data.language, size: 15pt, hyphenate: false)
#set par(spacing: 0pt)

// Shrinks a line until it fits, so that a long name never breaks the layout.
#let fit(body, width: 100%) = layout(room => {
  let (wanted, allowed) = (measure(body).width, room.width * width)
  if wanted <= allowed { body } else {
    scale(allowed / wanted * 100%, reflow: true, box(width: wanted, body))
  }
})

#let waves(corner) = place(corner, box(width: 0pt, height: 0pt, {
  for step in range(1, 6) {
    let radius = step * 7mm
    place(top + left, dx: -radius, dy: -radius, circle(radius: radius, stroke: (1.3pt - step * 0.2pt) + gold))
  }
}))

#let mast = box(width: 26mm, height: 22mm, {
  for radius in (4mm, 7mm, 10mm) {
    for side in (-1, 1) {
      let (x, y) = (13mm + side * radius * 0.8, radius * 0.6)
      place(curve(
        stroke: 1.1pt + gold,
        curve.move((x, 6.5mm - y)),
        curve.quad((13mm + side * radius * 1.25, 6.5mm), (x, 6.5mm + y)),
      ))
    }
  }
  place(polygon(stroke: 1.1pt + ink, (13mm, 7mm), (17mm, 22mm), (9mm, 22mm)))
  place(curve(
    stroke: 0.7pt + ink,
    curve.move((11.7mm, 12mm)), curve.line((15.4mm, 16mm)), curve.line((9mm, 22mm)),
    curve.move((14.3mm, 12mm)), curve.line((10.6mm, 16mm)), curve.line((17mm, 22mm)),
  ))
  place(dx: 11.8mm, dy: 5.3mm, circle(radius: 1.2mm, fill: ink))
})

#set page(paper: "a4", flipped: true, margin: (x: 30mm, y: 21mm), fill: paper, background: {
  place(center + horizon, rect(width: 279mm, height: 192mm, stroke: 3.5pt + ink))
  place(center + horizon, box(width: 272mm, height: 185mm, stroke: 0.9pt + gold, clip: true, {
    for corner in (top + left, top + right, bottom + left, bottom + right) { waves(corner) }
  }))
})

#set align(center)
#if data.logo != none { image(data.logo, height: 22mm, width: 90mm, fit: "contain") } else { mast }
#v(4mm)
#fit(text(size: 14pt, tracking: 0.6pt, data.organiser), width: 80%)
#v(1.3fr)
#text(size: 52pt, tracking: 9pt, fill: gold, upper(data.title))
#v(6mm)
#fit(text(size: 23pt, weight: "bold", data.contest))
#v(1fr)
#text(style: "italic", data.awarded)
#v(6mm)
#fit(text(size: 54pt, weight: "bold", tracking: 2pt, number-type: "lining", data.call))
#v(6mm)
#fit(text(size: 22pt, data.name))
#v(1fr)
#fit(text(size: 24pt, weight: "bold", fill: if data.place != none { gold } else { ink }, data.achievement))
#v(5mm)
#fit(text(size: 16pt, (data.category, data.score).filter(part => part != "").join(", ", default: "")))
#if data.also != "" {
  v(4mm)
  fit(text(size: 13pt, data.also.split("\n").join("  ·  ")))
}
#v(1.8fr)
#block(width: 88%, grid(
  columns: data.signatories.map(_ => calc.min(1 / data.signatories.len(), 0.34) * 100%),
  ..data.signatories.zip(data.signatures).map((((name, title), signature)) => block(width: 86%, {
    if signature != none {
      place(top + center, dy: -13mm, image(signature, height: 14mm, width: 100%, fit: "contain"))
    }
    line(length: 100%, stroke: 0.5pt + ink)
    v(2mm)
    if name != "" {
      fit(text(size: 12pt, name))
      v(2mm)
    }
    fit(text(size: 11pt, style: "italic", title))
  })),
))
#v(5mm)
#text(size: 11pt, data.date)
