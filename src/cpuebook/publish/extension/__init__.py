"""The Sphinx extension that source/_config.yml loads."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from cpuebook._version import __version__
from cpuebook.publish.extension import (
    bibliography,
    builder,
    checks,
    images,
    memory,
    numbers,
    outline,
    promotion,
    search,
    site,
    tables,
)


def setup(app: Sphinx) -> ExtensionMetadata:
    for module in (bibliography, checks, images, memory, numbers, outline, promotion, search, site, tables):
        module.register(app)
    app.add_builder(builder.ReadOnlyBuilder)
    return {"version": __version__, "parallel_read_safe": True, "parallel_write_safe": True}
