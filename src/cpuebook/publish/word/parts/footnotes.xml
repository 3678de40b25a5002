<w:footnotes {% include "namespaces.xml" %}>
  <w:footnote w:type="separator" w:id="-1"><w:p><w:r><w:separator/></w:r></w:p></w:footnote>
  <w:footnote w:type="continuationSeparator" w:id="0"><w:p><w:r><w:continuationSeparator/></w:r></w:p></w:footnote>
  {%- for footnote in writer.footnotes %}
  <w:footnote w:id="{{ loop.index }}">{{ footnote }}</w:footnote>
  {%- endfor %}
</w:footnotes>
