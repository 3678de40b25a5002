<w:document {% include "namespaces.xml" %}>
<w:body>{{ body }}<w:sectPr>
  <w:headerReference w:type="default" r:id="header"/>
  <w:footerReference w:type="default" r:id="footer"/>
  <w:pgSz w:w="12240" w:h="15840"/>
  <w:pgMar w:top="1440" w:right="1440" w:bottom="1440" w:left="1440" w:header="720" w:footer="720" w:gutter="0"/>
  <w:titlePg/>
</w:sectPr></w:body>
</w:document>
