<w:numbering {% include "namespaces.xml" %}>
  {%- for format, marker in (("bullet", "•"), ("decimal", "%1.")) %}
  <w:abstractNum w:abstractNumId="{{ loop.index }}">
    <w:multiLevelType w:val="singleLevel"/>
    <w:lvl w:ilvl="0">
      <w:start w:val="1"/><w:numFmt w:val="{{ format }}"/><w:lvlText w:val="{{ marker }}"/><w:lvlJc w:val="left"/>
    </w:lvl>
  </w:abstractNum>
  {%- endfor %}
  {%- for start in writer.list_starts %}
  <w:num w:numId="{{ loop.index }}">
    {%- if start is none %}
    <w:abstractNumId w:val="1"/>
    {%- else %}
    <w:abstractNumId w:val="2"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="{{ start }}"/></w:lvlOverride>
    {%- endif %}
  </w:num>
  {%- endfor %}
</w:numbering>
