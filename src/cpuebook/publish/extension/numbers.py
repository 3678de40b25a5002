"""The numbers of tables, figures and equations, and references to them."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode

from cpuebook.publish.extension.outline import placed_pages
from cpuebook.publish.front_matter import read_front_matter


@dataclass(frozen=True)
class Numbered:
    page: str
    anchor: str
    text: str


def number_of(env: BuildEnvironment, page: str, kind: str, ids: list[str]) -> str:
    """`kind` is Sphinx's: "table", "figure", "displaymath" or "code-block". Empty if there is no number."""
    numbers = env.toc_fignumbers.get(page, {}).get(kind, {})
    return next((str(numbers[anchor][-1]) for anchor in ids if anchor in numbers), "")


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


def _renumber(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """The paper counts 1, 2, 3 without gaps, and whatever is not in it S1, S2, S3."""
    has_supplement = read_front_matter(Path(env.srcdir)).has_supplement
    counts: Counter[tuple[str, str]] = Counter()
    for page in placed_pages(env):
        prefix = "S" if has_supplement and page.place != "paper" else ""
        for kind, numbers in env.toc_fignumbers.get(page.name, {}).items():
            for anchor in numbers:
                counts[prefix, kind] += 1
                numbers[anchor] = (f"{prefix}{counts[prefix, kind]}",)  # type: ignore[assignment]
    return list(env.toc_fignumbers)


def register(app: Sphinx) -> None:
    # After Sphinx's own numbering.
    app.connect("env-get-updated", _renumber, priority=900)
    app.add_post_transform(ResolvePlainNumrefs)
