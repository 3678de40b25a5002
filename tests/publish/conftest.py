import pytest
from publish.sample_source import build, write_source


@pytest.fixture(scope="session")
def sample_source(tmp_path_factory):
    return write_source(tmp_path_factory.mktemp("sample") / "source", tables=3, figures=4)


@pytest.fixture(scope="session")
def sample_out(sample_source):
    return build(sample_source, "html", "pdf", "docx")
