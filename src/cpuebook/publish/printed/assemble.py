"""The pages that are printed, resolved and joined into one document."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.nodes import process_only_nodes
from sphinx.util.tags import Tags

from cpuebook.publish.extension.outline import HTML_ONLY_FOLDER, parts
from cpuebook.publish.front_matter import read_front_matter
from cpuebook.publish.printed.blocks import PageReader
from cpuebook.publish.printed.content import Document
from cpuebook.publish.printed.fonts import copy_fonts

# An {only} block with any of these goes to both printed formats.
_PRINT_TAGS = ("print", "pdf", "docx", "latex")


def assemble(app: Sphinx, picture_folder: Path) -> Document:
    picture_folder.mkdir(parents=True, exist_ok=True)
    copy_fonts(picture_folder)
    document = Document(read_front_matter(Path(app.srcdir)), picture_folder)
    pages = [page for part in parts(app.env) for chapter in part.chapters for page in chapter.walk()]
    for page, level in pages:
        if not page.startswith(HTML_ONLY_FOLDER):
            doctree = app.env.get_doctree(page)
            process_only_nodes(doctree, Tags(_PRINT_TAGS))
            app.env.apply_post_transforms(doctree, page)
            document.blocks += PageReader(document, app.env, page, doctree, level).read(doctree.children)
    return document
