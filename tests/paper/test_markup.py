"""Text from parameters and data stays text."""

from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

from cpuebook.paper.markup import render

PARSER = MarkdownIt("commonmark").use(dollarmath_plugin).use(myst_block_plugin).use(myst_role_plugin)


@given(st.text("".join(map(chr, range(32, 127))) + "\n1-*_`$\\", min_size=1, max_size=12).filter(str.strip))
def test_any_text_is_parsed_back_as_itself(text):
    opening, inline, _ = PARSER.parse(render(text))
    assert opening.type == "paragraph_open"
    assert [(token.type, token.content) for token in inline.children] == [("text", " ".join(text.split()))]
