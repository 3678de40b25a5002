<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
  xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <dc:title>{{ front.title|text }}</dc:title>
  <dc:creator>{{ front.author_names|text }}</dc:creator>
  <dc:language>{{ front.language|text }}</dc:language>
  <cp:keywords>{{ front.keywords|join(", ")|text }}</cp:keywords>
  {%- for event in ("created", "modified") %}
  <dcterms:{{ event }} xsi:type="dcterms:W3CDTF">{{ front.timestamp.strftime("%Y-%m-%dT%H:%M:%SZ") }}</dcterms:{{ event }}>
  {%- endfor %}
</cp:coreProperties>
