"""The numbers of tables, figures and equations, and references to them."""

from dataclasses import dataclass
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode


@dataclass(frozen=True)
class Numbered:
    page: str
    anchor: str
    text: str


def number_of(env: BuildEnvironment, page: str, kind: str, ids: list[str]) -> int | None:
    """`kind` is Sphinx's: "table", "figure", "displaymath" or "code-block"."""
    numbers = env.toc_fignumbers.get(page, {}).get(kind, {})
    return next((numbers[anchor][-1] for anchor in ids if anchor in numbers), None)


def find_numbered(env: BuildEnvironment, label: str) -> Numbered | None:
    page, anchor = env.domaindata["std"]["anonlabels"].get(label.lower(), ("", ""))
    for kind in ("table", "figure"):
        if number := number_of(env, page, kind, [anchor]):
            return Numbered(page, anchor, env.config.numfig_format[kind] % number)
    return None


class ResolvePlainNumrefs(SphinxPostTransform):
    """Sphinx loads the target's whole page for each {numref}, which is quadratic in a long paper."""

    default_priority = 8

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(addnodes.pending_xref)):
            is_plain = node["reftype"] == "numref" and not node["refexplicit"]
            if is_plain and (target := find_numbered(self.env, node["reftarget"])):
                text = nodes.inline("", target.text, classes=["std", "std-numref"])
                node.replace_self(make_refnode(self.app.builder, self.env.docname, target.page, target.anchor, text))


def register(app: Sphinx) -> None:
    app.add_post_transform(ResolvePlainNumrefs)
