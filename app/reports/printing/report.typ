// The look of a PDF report. Every text comes from report.json as a string, and is never read as markup.
#let report = json("report.json")
#let colour = report.colours.pairs().map(((name, code)) => (name, rgb(code))).to-dict()
#let (side, end, padding, small) = report.lengths.map(length => length * 1pt)
#let ink(tone) = colour.at(tone, default: colour.ink)
#let hairline = 0.4pt + colour.line

#set document(title: report.title)
#let arabic = json("arabic.json").map(name => (name: name, covers: regex("\\p{Arabic}")))
#set text(font: ("Inter", ..arabic, "DejaVu Sans"), size: 9.5pt, lang: report.language, fill: colour.ink)
#set par(leading: 0.6em, spacing: 1.2em)
#set page(paper: "a4", margin: (x: side, y: end))
#show heading: set text(weight: 600)
#show heading.where(level: 1): it => block(
  above: 28pt, below: 12pt, sticky: true, width: 100%, inset: (bottom: 6pt), stroke: (bottom: 0.8pt + colour.accent),
  text(size: 15pt, fill: colour.accent, it.body),
)
#show heading.where(level: 2): it => block(above: 20pt, below: 10pt, sticky: true, text(size: 11.5pt, it.body))
#show heading.where(level: 3): it => block(above: 15pt, below: 8pt, sticky: true, text(size: 9.5pt, it.body))
#show outline.entry.where(level: 1): set block(above: 9pt)
#show outline.entry.where(level: 1): set text(weight: 600)

#let paragraph(it) = if it.tone in ("good", "warn", "bad") {
  block(
    width: 100%, inset: 8pt, spacing: 8pt, fill: colour.at(it.tone + "-soft"), stroke: (left: 2.5pt + ink(it.tone)),
    text(fill: ink(it.tone), weight: 600, it.text),
  )
} else {
  par(text(fill: ink(it.tone), size: if it.tone == "muted" { 8.5pt } else { 1em }, it.text))
}

#let cell(it) = if type(it) == str { it } else {
  let (words, note, tone, rows) = it
  let body = {
    text(fill: ink(tone), weight: if tone in ("plain", "muted") { 400 } else { 600 }, words)
    if note != "" {
      if words != "" { linebreak() }
      text(size: 0.9em, fill: if tone == "warn" { colour.warn } else { colour.muted }, note)
    }
  }
  if rows > 1 { table.cell(rowspan: rows, body) } else { body }
}

#let grid-of(it) = {
  if it.caption != "" { block(above: 14pt, below: 6pt, sticky: true, text(size: 8.5pt, weight: 600, it.caption)) }
  set text(size: small)
  set par(leading: 0.5em)
  let headed = it.heads.len() > 0
  block(below: 13pt, breakable: not it.is_short, table(
    columns: it.widths.map(width => width * 1pt),
    rows: if it.row_height > 0 { (auto, it.row_height * 1pt) } else { auto },
    align: it.numeric.map(is-numeric => if is-numeric { right } else { left }),
    inset: (x: padding, y: 4.5pt),
    stroke: (x: none, y: hairline),
    fill: (_, y) => if headed and y == 0 { colour.accent-soft },
    ..if headed { (table.header(..it.heads.map(head => text(weight: 600, head))),) },
    ..it.cells.map(cell),
  ))
}

#let drawing(it) = block(width: 100%, breakable: false, above: 12pt, below: 14pt, align(center, {
  block(below: 5pt, image(it.file, width: it.width * 1pt, height: it.height * 1pt, alt: it.caption))
  text(size: 8.5pt, fill: colour.muted, it.caption)
}))

#let put(it) = {
  if it.kind == "heading" { heading(level: it.level, it.text) }
  else if it.kind == "paragraph" { paragraph(it) }
  else if it.kind == "table" { grid-of(it) }
  else { drawing(it) }
}

#let chapters = for chapter in report.chapters {
  if chapter.starts_page { pagebreak(weak: true) }
  let body = {
    if chapter.title != none { heading(level: 1, chapter.title) }
    for (it, stays) in chapter.blocks { if stays { block(sticky: true, width: 100%, put(it)) } else { put(it) } }
  }
  if chapter.is_landscape and not report.is_part { page(flipped: true, body) } else { body }
}

// A part of a long report has no cover, header or footer. It tells the binding where its headings are.
#let part() = {
  set page(flipped: report.chapters.first().is_landscape)
  context [#metadata((
    pages: counter(page).final().first(),
    headings: query(heading).map(it => (
      text: it.body.text, level: it.level, page: it.location().page(), y: it.location().position().y.pt(),
    )),
  )) <extent>]
  chapters
}

// Its pages show the headings. Unseen ones over them make the contents and the bookmarks.
#let bound(part) = for number in range(1, part.pages + 1) {
  page(flipped: part.is_landscape, background: image(part.file, page: number, width: 100%), {
    for it in part.headings.filter(it => it.page == number) {
      place(top, dy: it.y * 1pt - end, hide(heading(level: it.level, it.text)))
    }
  })
}

#if report.is_part { part() } else {
  v(110pt)
  text(size: 12pt, weight: 600, fill: colour.accent, report.kind)
  block(above: 14pt, below: 18pt, text(size: 26pt, weight: 600, report.title))
  line(length: 100%, stroke: 1.5pt + colour.accent)
  v(8pt)
  paragraph(report.status)
  v(1fr)
  for it in report.cover { put(it); v(14pt) }

  set page(
    header: text(size: 7.5pt, fill: colour.muted, report.running_title),
    footer: context text(size: 7.5pt, fill: colour.muted)[
      #report.footer #h(1fr) #counter(page).display("1 / 1", both: true)
    ],
  )
  // One line takes far less memory than its dots would.
  set outline.entry(fill: line(length: 100%, stroke: (thickness: 0.6pt, dash: "dotted"))) if report.parts.len() > 0
  outline(title: report.contents, depth: 2, indent: 14pt)
  chapters
  for one in report.parts { bound(one) }
}
