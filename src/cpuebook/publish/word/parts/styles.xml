{#- Sizes and spaces are in points. `first` and `last` are what the schema puts before and after the spacing. #}
{%- macro style(id, name, size=10.5, before=0, after=0, first="", last="", font="", base="Normal", next="") %}
  <w:style w:type="paragraph" w:styleId="{{ id }}">
    <w:name w:val="{{ name }}"/><w:basedOn w:val="{{ base }}"/>
    {%- if next %}<w:next w:val="{{ next }}"/>{% endif %}<w:qFormat/>
    <w:pPr>{{ first }}<w:spacing w:before="{{ before * 20 }}" w:after="{{ after * 20 }}"/>{{ last }}</w:pPr>
    <w:rPr>{{ font }}<w:sz w:val="{{ (size * 2)|int }}"/></w:rPr>
  </w:style>
{%- endmacro %}
{%- macro border(side, eighths, space=0, color="1B3A5C") -%}
  <w:{{ side }} w:val="single" w:sz="{{ eighths }}" w:space="{{ space }}" w:color="{{ color }}"/>
{%- endmacro %}
{%- set blue = '<w:color w:val="1B3A5C"/>' %}
{%- set grey = '<w:color w:val="464646"/>' %}
{%- set keep = "<w:keepNext/><w:keepLines/>" %}
{%- set centered = '<w:jc w:val="center"/>' %}
<w:styles {% include "namespaces.xml" %}>
  <w:docDefaults>
    <w:rPrDefault><w:rPr>
      <w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>
      <w:sz w:val="21"/><w:lang w:val="{{ "en-US" if front.language == "en" else front.language|text }}"/>
    </w:rPr></w:rPrDefault>
    <w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault>
  </w:docDefaults>
  <w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
  {{ style("BodyText", "Body Text", after=7) }}
  {%- for size in (15, 12.5, 10.5, 10.5, 10.5, 10.5) %}
  {{ style("Heading%d" % loop.index, "heading %d" % loop.index, size, 18 if loop.first else 13, 6, keep,
           '<w:outlineLvl w:val="%d"/>' % loop.index0, ("<w:b/>" if loop.index < 4 else "<w:i/>") + blue,
           next="BodyText") }}
  {%- endfor %}

  {{ style("CoverNumber", "Cover Number", 16, after=4, font="<w:b/>" + blue) }}
  {{ style("CoverText", "Cover Text", 12) }}
  {{ style("Title", "Title", 23, 130, 20, "<w:pBdr>" + border("top", 12, 12) + border("bottom", 4, 12) + "</w:pBdr>",
           font="<w:b/>" + blue) }}
  {{ style("Author", "Author", 13, 10) }}
  {{ style("Affiliation", "Affiliation", 10, font=grey) }}
  {{ style("Date", "Date", 12, 28) }}
  {{ style("Notice", "Notice", 9.5, 72, font="<w:i/>") }}
  {{ style("TOCHeading", "TOC Heading", 15, 0, 6, keep + "<w:pageBreakBefore/>", font="<w:b/>" + blue) }}
  {%- set leader = '<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="9360"/></w:tabs>' %}
  {{ style("TOC1", "toc 1", before=6, first=leader, font="<w:b/>") }}
  {{ style("TOC2", "toc 2", before=2, first=leader, last='<w:ind w:left="330"/>') }}
  {{ style("TOC3", "toc 3", before=2, first=leader, last='<w:ind w:left="660"/>') }}
  {{ style("ContentsNote", "Contents Note", 9.5, 18, font="<w:i/>") }}
  {{ style("Header", "header", 8.5, first="<w:pBdr>" + border("bottom", 4, 3, "464646") + "</w:pBdr>", font=grey) }}
  {{ style("Footer", "footer", 9.5, last=centered) }}

  {{ style("Caption", "caption", 9.5, 4, 12, "<w:keepLines/>", next="BodyText") }}
  {{ style("TableCaption", "Table Caption", 9.5, 10, 5, keep, base="Caption") }}
  {{ style("TableText", "Table Text", 9, 1, 1) }}
  {{ style("TableNote", "Table Note", 8.5, 3, 12) }}
  {{ style("TableGap", "Table Gap", 6) }}
  {{ style("Figure", "Figure", before=8, last=centered) }}
  {{ style("Equation", "Equation", before=3, after=7) }}
  {{ style("Label", "Label", after=3, first=keep, font="<w:b/>", next="BodyText") }}
  {{ style("ListParagraph", "List Paragraph", after=4) }}
  {{ style("Admonition", "Admonition", after=7, first="<w:pBdr>" + border("left", 16, 8) + "</w:pBdr>") }}
  {{ style("Rule", "Rule", 4, after=10, first="<w:pBdr>" + border("bottom", 4) + "</w:pBdr>") }}
  {{ style("SourceCode", "Source Code", 9, after=7, first='<w:shd w:val="clear" w:fill="F5F5F5"/>',
           font='<w:rFonts w:ascii="Consolas" w:hAnsi="Consolas"/>') }}
  {{ style("Bibliography", "Bibliography", after=6, last='<w:ind w:left="440" w:hanging="440"/>') }}
  {{ style("FootnoteText", "footnote text", 9.5, after=2) }}

  <w:style w:type="character" w:styleId="FootnoteReference">
    <w:name w:val="footnote reference"/><w:rPr><w:vertAlign w:val="superscript"/></w:rPr>
  </w:style>
  <w:style w:type="character" w:styleId="Hyperlink">
    <w:name w:val="Hyperlink"/><w:rPr>{{ blue }}<w:u w:val="single"/></w:rPr>
  </w:style>
  <w:style w:type="table" w:default="1" w:styleId="TableNormal"><w:name w:val="Normal Table"/></w:style>
  <w:style w:type="table" w:styleId="EquationTable">
    <w:name w:val="Equation Table"/><w:basedOn w:val="TableNormal"/>
  </w:style>
  <w:style w:type="table" w:styleId="PaperTable">
    <w:name w:val="Paper Table"/><w:basedOn w:val="TableNormal"/>
    <w:tblPr><w:tblBorders>{{ border("top", 8, color="000000") }}{{ border("bottom", 8, color="000000") }}</w:tblBorders></w:tblPr>
    <w:tblStylePr w:type="firstRow">
      <w:tcPr><w:tcBorders>{{ border("bottom", 4, color="000000") }}</w:tcBorders></w:tcPr>
    </w:tblStylePr>
  </w:style>
</w:styles>
