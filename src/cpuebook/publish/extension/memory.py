"""Sphinx keeps two copies of every page in memory, which for 50 analyses is 250 MB. They are on disk too."""

import ctypes
import gc
import sys
from itertools import count

from sphinx.application import Sphinx

MOST_PAGES_KEPT = 50
PAGES_PER_COLLECTION = 10
_CACHES = ("_write_doc_doctree_cache", "_pickled_doctree_cache")
_pages = count()


def forget_pages(app: Sphinx, *_: object) -> None:
    if len(app.env.found_docs) > MOST_PAGES_KEPT:
        for name in _CACHES:
            # Private to Sphinx, so their absence must cost only memory.
            getattr(app.env, name, {}).clear()
        # A page is full of cycles, and a collection is slow.
        if next(_pages) % PAGES_PER_COLLECTION == 0:
            gc.collect()


def give_back_memory() -> None:
    """Linux's C library holds on to what was freed, where a process that is about to start could use it."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def register(app: Sphinx) -> None:
    app.connect("source-read", forget_pages)
    app.connect("doctree-resolved", forget_pages)
