import pytest

from enspace.engines import bitsets


@pytest.fixture
def by_lists(monkeypatch):
    """Runs a function with the bitset engines switched off."""

    def call(function, *arguments, **keywords):
        with monkeypatch.context() as patch:
            for name in ("DENSE_SPREAD", "DENSE_SPREAD_AFFINE", "FEW_CELLS"):
                patch.setattr(bitsets, name, 0)
            patch.setattr(bitsets, "CELLS_FOR_POINT", (-1, -1))
            return function(*arguments, **keywords)

    return call
