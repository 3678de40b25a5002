<w:hdr {% include "namespaces.xml" %}>
  <w:p>
    <w:pPr><w:pStyle w:val="Header"/></w:pPr>
    {%- if front.document %}
    <w:r><w:rPr><w:b/></w:rPr><w:t xml:space="preserve">{{ front.document|text }}&#8195;</w:t></w:r>
    {%- endif %}
    <w:r><w:t>{{ front.running_title|text }}</w:t></w:r>
  </w:p>
</w:hdr>
