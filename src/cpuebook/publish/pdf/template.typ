// The look of the PDF. Headings, captions and equations arrive with their numbers, as Sphinx gave them.

#let accent-color = rgb("#1b3a5c")
#let muted-color = luma(70)
#let figure-spacing = 13pt

#let cover(front) = page(header: none, footer: none, {
  set par(justify: false)
  set text(hyphenate: false)
  if front.document != "" { par(text(16pt, weight: "bold", fill: accent-color, front.document)) }
  if front.workshop != "" { par(text(12pt, front.workshop)) }
  v(2fr)
  line(length: 100%, stroke: 1.5pt + accent-color)
  v(10pt)
  if front.is_supplement { par(text(16pt, fill: accent-color, "Supplement to")) }
  title(front.title)
  v(10pt)
  line(length: 100%, stroke: 0.5pt + accent-color)
  v(18pt)
  for author in front.authors {
    let details = (author.affiliation, author.email).filter(detail => detail != "")
    par(spacing: 14pt, (text(13pt, author.name), ..details.map(text.with(10pt, fill: muted-color))).join(linebreak()))
  }
  v(18pt)
  if front.date != "" { par(text(12pt, front.date)) }
  v(3fr)
  if front.notice != "" { par(text(9.5pt, style: "italic", front.notice)) }
})

#let paper(front, body) = {
  let prefix = if front.is_supplement { "Supplement to: " } else { "" }
  set document(title: prefix + front.title, author: front.authors.map(author => author.name), keywords: front.keywords)
  set text(font: ("STIXGeneral", "DejaVu Serif", "DejaVu Sans"), size: 10.5pt, lang: front.language)
  // Ligatures and hyphens would hide words from a search of the file.
  set text(ligatures: false, hyphenate: false)
  set par(justify: true, leading: 0.62em, spacing: 1.05em)
  set page(
    paper: "us-letter",
    margin: 1in,
    header: {
      set text(8.5pt, fill: muted-color)
      set par(justify: false, leading: 0.4em)
      block(width: 100%, stroke: (bottom: 0.4pt + muted-color), inset: (bottom: 4pt), grid(
        columns: (1fr, auto), column-gutter: 2em, align: bottom, prefix + front.running_title, front.document,
      ))
    },
    footer: context align(center, text(9.5pt, str(here().page()))),
  )
  show title: set text(23pt, weight: "bold", fill: accent-color)
  show title: set par(leading: 0.5em)
  show heading: set text(10.5pt, fill: accent-color)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: 0.85em)
  show heading.where(level: 1): set text(15pt)
  show heading.where(level: 2): set text(12.5pt)
  show heading.where(level: 4): set text(weight: "regular", style: "italic")
  show link: set text(fill: accent-color)
  show raw: set text(font: "DejaVu Sans Mono", size: 1em)
  show raw.where(block: true): set par(justify: false)
  show raw.where(block: true): set block(width: 100%, fill: luma(245), inset: 6pt)
  // The font's own scripts are too small to read.
  set super(typographic: false, size: 0.7em, baseline: -0.36em)
  set sub(typographic: false, size: 0.7em, baseline: 0.18em)
  set list(indent: 1em, spacing: 0.8em)
  set enum(indent: 1em, spacing: 0.8em)
  set figure(numbering: none, gap: 7pt)
  show figure: set block(spacing: figure-spacing)
  show figure.caption: it => block(width: 100%, spacing: 0pt, sticky: it.position == top, {
    set align(left)
    set text(9.5pt)
    set par(leading: 0.5em)
    it.body
  })
  show figure.where(kind: table): set figure.caption(position: top)
  show outline.entry.where(level: 1): set block(above: 1.1em)
  show outline.entry.where(level: 1): set text(weight: "bold")

  cover(front)
  heading(numbering: none, outlined: false)[Contents]
  if front.guide != "" { par(text(9.5pt, style: "italic", front.guide)) }
  outline(title: none, depth: front.contents_levels, indent: 1.5em)
  pagebreak()
  body
}

#let body-paragraph = par
#let label-paragraph(body) = block(sticky: true, below: 0.7em, par(strong(body)))
#let reference-paragraph(body) = par(hanging-indent: 2em, justify: false, body)
#let indented(body) = pad(left: 2em, body)
#let admonition(body) = block(width: 100%, stroke: (left: 2pt + accent-color), inset: (left: 10pt, y: 4pt), body)
#let rule() = line(length: 100%, stroke: 0.4pt)

// An empty box lets the line break without adding a character to what a reader copies.
#let long-word(word, style) = word.clusters().chunks(6).map(chunk => style(chunk.join())).join(box())

#let inline-math(formula, tex) = math.equation(alt: tex, formula.body)

// An equation wider than the text is set smaller rather than run off the page.
#let display-math(formula, tex, number) = block(width: 100%, layout(room => {
  let equation = math.equation.with(block: true, alt: tex)
  let ratio = calc.min(1, (room.width - 60pt) / calc.max(measure(equation(formula.body)).width, 1pt))
  equation(
    text(size: ratio * 1em, formula.body),
    numbering: if number != none { _ => text(font: "STIXGeneral", number) },
  )
}))

// Typst's own floats could land under another species' heading, so figures arrive already arranged.
#let paper-figure(file, width, alt, caption) = figure(image(file, width: width, alt: alt), caption: caption)

// Moves on to the next page unless this one has `height` left.
#let need-room(height) = {
  block(breakable: false, height: height, above: figure-spacing, below: 0pt)
  v(-height - figure-spacing)
}

#let bold-cell(body) = text(weight: "bold", body)
#let header-rows(..cells) = table.header(
  ..cells.pos().map(cell => table.cell(align: bottom, cell)), table.hline(stroke: 0.4pt),
)
#let group-cell(columns, body) = table.cell(colspan: columns, align: left, fill: luma(240), text(style: "italic", body))
// As a header of the second level it is never left alone at the foot of a page.
#let group-row(columns, body) = table.header(level: 2, repeat: false, group-cell(columns, body))
// As a footer, the last rows move to the next page together.
#let closing-rows(..cells) = table.footer(repeat: false, ..cells)

#let paper-table(settings, ..cells) = {
  show figure: set block(breakable: not settings.short)
  set table.cell(breakable: settings.split-rows)
  figure(kind: table, caption: settings.caption, {
    show: block.with(width: 100%)
    set align(left)
    set text(settings.size)
    set par(justify: false, leading: 0.45em)
    block(spacing: 0pt, stroke: (y: 0.8pt), table(
      columns: settings.widths,
      align: settings.aligns,
      inset: (x: settings.padding, y: 0.35 * settings.size),
      stroke: none,
      ..cells,
    ))
    if settings.note != "" {
      block(width: 100%, above: 5pt, below: 0pt, text(8.5pt, settings.note))
    }
  })
}
