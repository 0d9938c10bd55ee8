import pytest

import predprey_kit as pk


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Saves text or bytes, under a name that does not tell their format, and gives the path."""
    path = tmp_path_factory.mktemp("counts") / "my counts (é).dat"

    def saved(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


@pytest.fixture(scope="session")
def read(saved):
    return lambda content, **options: pk.read_counts(saved(content), **options)
