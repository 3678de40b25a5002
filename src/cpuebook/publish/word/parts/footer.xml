<w:ftr {% include "namespaces.xml" %}>
  <w:p>
    <w:pPr><w:pStyle w:val="Footer"/></w:pPr>
    <w:fldSimple w:instr=" PAGE "><w:r><w:t>2</w:t></w:r></w:fldSimple>
  </w:p>
</w:ftr>
