"""source/_config.yml: the user's jupyter-book settings, under those that the paper depends on."""

from pathlib import Path
from typing import Any

import yaml

from cpuebook.publish.front_matter import read_front_matter
from cpuebook.publish.user_config import read_user_config

# In place of jupyter-book's own list, whose other members cost time or load remote scripts.
EXTENSIONS = (
    "myst_nb",
    "jupyter_book",
    "sphinx_external_toc",
    "sphinx_book_theme",
    "sphinxcontrib.bibtex",
    "cpuebook.publish.extension",
)
MYST_SYNTAX = ("colon_fence", "deflist", "dollarmath")
# These would rewrite names and numbers that have to appear as typed.
REWRITING_SYNTAX = ("linkify", "replacements", "smartquotes", "substitution")

_SPHINX_SETTINGS = {
    "nitpicky": True,
    "smartquotes": False,
    "nb_execution_mode": "off",
    "numfig": True,
    "numfig_secnum_depth": 0,
    "numfig_format": {"figure": "Figure %s", "table": "Table %s", "section": "Section %s"},
    "math_numfig": True,
    # Pandoc's rules, under which "$5 to $10" is not an equation.
    "myst_dmath_allow_digits": False,
    "myst_dmath_allow_space": False,
    "myst_dmath_double_inline": True,
    "bibtex_default_style": "cpuebook",
    "bibtex_reference_style": "cpuebook",
    "bibtex_tooltips": False,
    "html_theme": "sphinx_book_theme",
    "html_sidebars": {"**": ["paper-brand.html", "search-button-field.html", "paper-contents.html"]},
    # Plots are drawn for white paper.
    "html_context": {"default_mode": "light"},
    "html_copy_source": False,
    "html_use_index": False,
    "html_scaled_image_link": False,
    # Summaries are fetched, which browsers refuse for pages opened from disk.
    "html_show_search_summary": False,
    "mathjax_path": "mathjax.js",
    # Only equations are typeset, never a name that holds "\(". The menu would load more scripts.
    "mathjax3_config": {"startup": {"elements": [".math"]}, "options": {"enableMenu": False}},
}
_THEME_OPTIONS = {
    "analytics": {},
    "launch_buttons": {},
    "navbar_persistent": [],
    "article_header_end": [],
    "use_download_button": False,
    "search_bar_text": "Search this paper",
}


def write(source: Path, user_config: Path) -> None:
    user = read_user_config(user_config, source)
    paper = read_front_matter(source)
    user_sphinx = user.get("sphinx", {})
    settings = user_sphinx.get("config", {})
    syntax = [
        *MYST_SYNTAX,
        *user.get("parse", {}).get("myst_enable_extensions", []),
        *settings.get("myst_enable_extensions", []),
    ]
    extensions = [*EXTENSIONS, *user_sphinx.get("extra_extensions", []), *settings.get("extensions", [])]
    forced_settings = _SPHINX_SETTINGS | {
        "language": paper.language,
        "extensions": list(dict.fromkeys(extensions)),
        "myst_enable_extensions": [name for name in dict.fromkeys(syntax) if name not in REWRITING_SYNTAX],
        # Sections are nested by order, so a skipped heading level does no harm.
        "suppress_warnings": ["myst.domains", "myst.header"],
        "html_theme_options": _THEME_OPTIONS,
    }
    forced = {
        "title": paper.title,
        "author": paper.author_names,
        "only_build_toc_files": True,
        "execute": {"execute_notebooks": "off"},
        "bibtex_bibfiles": sorted(path.relative_to(source).as_posix() for path in source.rglob("*.bib")),
        "html": {"use_multitoc_numbering": False, "comments": {"hypothesis": False, "utterances": False}},
        "latex": {"use_jupyterbook_latex": False},
        "sphinx": {"recursive_update": True, "config": forced_settings},
    }
    config = _merged({"copyright": ""} | user, forced)
    if not config["bibtex_bibfiles"]:
        # jupyter-book passes on no empty list, and the extension insists on one.
        config["sphinx"]["config"]["bibtex_bibfiles"] = []
    text = yaml.safe_dump(config, allow_unicode=True, sort_keys=False)
    (source / "_config.yml").write_text(text, encoding="utf-8", newline="\n")


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """A copy of `base` with the values of `over`, at any depth. An empty mapping clears its key."""
    merged = dict(base)
    for key, value in over.items():
        below = base.get(key) if value and isinstance(base.get(key), dict) else None
        merged[key] = _merged(below or {}, value) if isinstance(value, dict) else value
    return merged
