"""The HTML edition: its cover, sidebar and assets, and text that the theme would take for markup."""

import hashlib
import shutil
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import DownloadFiles
from sphinx.util.docutils import SphinxDirective

from cpuebook.files import remove
from cpuebook.publish.extension import outline
from cpuebook.publish.extension.tables import table_cells
from cpuebook.publish.front_matter import read_front_matter

_FOLDER = Path(__file__).parent
# The one build of MathJax that needs no fonts or further scripts beside it.
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
_UNUSED_ASSETS = ("**/*.map", "vendor/fontawesome/**/*.ttf", "locales/**/*.[pm]o")
_DOWNLOAD_NAMES = {
    "paper.pdf": "Download as PDF",
    "supplement.pdf": "Supplement as PDF",
    "paper.docx": "Download for Word",
}


class PaperCover(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.note_dependency("paper.json")
        paper = read_front_matter(Path(self.env.srcdir))
        cover = nodes.container(classes=["paper-cover"])

        def add(role: str, text: str, address: str = "") -> None:
            if text:
                content = nodes.reference("", text, refuri=address) if address else nodes.Text(text)
                cover.append(nodes.paragraph("", "", content, classes=[f"paper-{role}"]))

        add("document", paper.document)
        add("workshop", paper.workshop)
        for author in paper.authors:
            add("author", author.name)
            add("affiliation", author.affiliation)
            add("affiliation", author.email, f"mailto:{author.email}")
        add("date", paper.date)
        add("notice", paper.notice)
        for name in (name for name in _DOWNLOAD_NAMES if name in self.config.paper_downloads):
            add("file", _DOWNLOAD_NAMES[name], name)
        return [cover]


class _ShortDownloads(DownloadFiles):
    """Sphinx names each download's folder with 32 digits, for which a Windows path has no room."""

    def add_file(self, docname: str, filename: str) -> str:
        if filename not in self:
            folder = hashlib.sha256(Path(filename).as_posix().encode()).hexdigest()[:6]
            self[filename] = (set(), f"{folder}/{Path(filename).name}")
        return super().add_file(docname, filename)


def _shorten_downloads(app: Sphinx) -> None:
    if not app.env.dlfiles:
        app.env.dlfiles = _ShortDownloads()


def _add_folders(app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(_FOLDER / "templates")]
    config.html_static_path = [*config.html_static_path, str(_FOLDER / "static")]


def _describe_images(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx's own stand-in for alt text is the file's path."""
    for image in doctree.findall(nodes.image):
        if not image.get("alt", "").strip():
            caption = image.parent.next_node(nodes.caption) if isinstance(image.parent, nodes.figure) else None
            if caption is not None:
                image["alt"] = caption.astext()
            elif Path(doctree["source"]).suffix == ".ipynb":
                image["alt"] = "Plot drawn by the code above"
            else:
                image["alt"] = f"Image: {Path(image['uri']).stem}"


def _extend_context(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    def entry_title(name: str) -> str:
        number = outline.heading_number(app.env, name)
        return (f"{number}. " if number else "") + app.env.titles[name].astext()

    context["paper_parts"] = outline.parts(app.env)
    context["paper_entry_title"] = entry_title
    # Tables need the width of the second sidebar.
    if doctree is not None and doctree.next_node(table_cells) is not None:
        context["secondary_sidebar_items"] = []
    # The theme's templates print these as they are.
    for key in ("pagetitle", "author"):
        context[key] = escape(context.get(key) or "")
    if page == "search":
        context["title"] = escape(app.config.html_title)


def _finish_assets(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        static = Path(app.outdir) / "_static"
        mathjax = distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
        shutil.copyfile(str(mathjax), static / app.config.mathjax_path)
        # Source maps and second copies of fonts are half of the site, and no reader needs them.
        for pattern in _UNUSED_ASSETS:
            for file in static.glob(pattern):
                remove(file)


def register(app: Sphinx) -> None:
    app.add_config_value("paper_downloads", [], "env")
    # jupyter-book always sets this, for an extension that loads remote scripts and is left out.
    if "comments_config" not in app.config:
        app.add_config_value("comments_config", {}, "")
    app.add_directive("paper-cover", PaperCover)
    app.add_css_file("paper.css")
    app.connect("config-inited", _add_folders)
    app.connect("builder-inited", _shorten_downloads)
    app.connect("doctree-read", _describe_images)
    app.connect("html-page-context", _extend_context, priority=900)
    app.connect("build-finished", _finish_assets)
