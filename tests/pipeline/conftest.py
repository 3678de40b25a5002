import pytest


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The temporary folder of the commands that a test starts."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder
