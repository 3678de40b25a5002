"""Mistakes in a page that Sphinx lets pass, or reports against another page."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


def _check_page(app: Sphinx, doctree: nodes.document) -> None:
    if doctree.next_node(nodes.section) is None:
        logger.warning(
            "the page has no title. Start it with a line such as: # Discussion", location=(app.env.docname, 1)
        )
    for image in list(doctree.findall(nodes.image)):
        if re.match(r"\w+://|data:", image["uri"]):
            logger.warning(
                'the image "%s" is not a file, and the paper must open with no network. Save it in book/.',
                image["uri"][:200],
                location=image,
            )
            image.replace_self(nodes.comment())


def register(app: Sphinx) -> None:
    app.connect("doctree-read", _check_page, priority=400)
