import pytest

from enspace import tuning


@pytest.fixture
def by_lists(monkeypatch):
    """Runs a function with the bitset engines switched off."""

    def call(function, *arguments, **keywords):
        with monkeypatch.context() as patch:
            for name in ("BITSET_SPREAD", "BITSET_SPREAD_FOR_FLATS", "FIELD_WORDS_ALWAYS"):
                patch.setattr(tuning, name, 0)
            patch.setattr(tuning, "FIELD_WORDS_PER_POINT", (-1, -1))
            return function(*arguments, **keywords)

    return call
