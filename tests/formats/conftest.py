import pytest

import enspace


@pytest.fixture
def read(tmp_path):
    def call(content, reader=enspace.read_vectors, **options):
        path = tmp_path / "DATA.TXT"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reader(path, **options)

    return call
