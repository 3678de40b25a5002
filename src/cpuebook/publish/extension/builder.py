"""The builder for a run that needs the pages read and numbered, but no HTML."""

from typing import Any

from sphinx.builders.dummy import DummyBuilder


class ReadOnlyBuilder(DummyBuilder):
    name = "paper-read"

    def get_target_uri(self, docname: str, typ: str | None = None) -> str:
        """As the HTML builder does, so that the printed paper reads its links one way."""
        return f"{docname}.html"

    def write(self, *args: Any, **kwargs: Any) -> None:
        """Nothing: the PDF and Word files are made from the environment."""
