{% set types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships" %}
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
  {%- if part.endswith("document.xml.rels") %}
  {%- for name in ("styles", "settings", "numbering", "footnotes", "header", "footer") %}
  <Relationship Id="{{ name }}" Type="{{ types }}/{{ name }}" Target="{{ name }}.xml"/>
  {%- endfor %}
  {%- endif %}
  {%- for number, file in pictures.items() %}
  <Relationship Id="picture{{ number }}" Type="{{ types }}/image" Target="{{ file }}"/>
  {%- endfor %}
  {%- for address, name in writer.addresses.items() %}
  <Relationship Id="{{ name }}" Type="{{ types }}/hyperlink" Target="{{ address|text }}" TargetMode="External"/>
  {%- endfor %}
</Relationships>
