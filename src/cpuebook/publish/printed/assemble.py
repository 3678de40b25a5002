"""The pages that are printed, resolved and joined into a paper and its supplement."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.nodes import process_only_nodes
from sphinx.util.tags import Tags

from cpuebook.publish.extension.memory import forget_pages
from cpuebook.publish.extension.outline import placed_pages
from cpuebook.publish.front_matter import read_front_matter
from cpuebook.publish.printed.blocks import PageReader
from cpuebook.publish.printed.content import Document
from cpuebook.publish.printed.fonts import copy_fonts

# An {only} block with any of these goes to both printed formats.
_PRINT_TAGS = ("print", "pdf", "docx", "latex")


def assemble(app: Sphinx, picture_folder: Path) -> tuple[Document, Document]:
    """The supplement may be empty."""
    picture_folder.mkdir(parents=True, exist_ok=True)
    copy_fonts(picture_folder)
    front = read_front_matter(Path(app.srcdir))
    paper, supplement = Document(front, picture_folder), Document(front, picture_folder, is_supplement=True)
    for page in (page for page in placed_pages(app.env) if page.place != "html"):
        document = supplement if page.place == "supplement" and front.has_supplement else paper
        doctree = app.env.get_doctree(page.name)
        process_only_nodes(doctree, Tags(_PRINT_TAGS))
        app.env.apply_post_transforms(doctree, page.name)
        document.blocks += PageReader(document, app.env, page.name, doctree, page.level).read(doctree.children)
        forget_pages(app)
    return paper, supplement
