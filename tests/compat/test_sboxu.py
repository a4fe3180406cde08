"""sboxU's two searches."""

import pytest

from enspace import InputError
from enspace.compat.sboxu import extract_affine_bases, extract_bases


def test_sboxus_shapes():
    z = [1, 2, 3, 4, 5, 6, 7, 8, 9, 16]
    assert extract_bases(z, 3) == extract_bases(z, 3, "just one", 1) == [[1, 2, 4]]
    assert extract_bases(z, 2, end_condition="all dimensions", n_threads=2) == [[1, 2, 4], [1, 8]]
    assert extract_bases(z, 4, "just one") == extract_bases([], 1) == []
    assert extract_affine_bases([9, 10, 12, 15, 3], 2) == [[9, 3, 5]]
    assert extract_affine_bases([9, 10, 12, 15, 3], 2, "just one") == [[9, 3, 5]]
    assert extract_bases([2**70, 1, 2**70 + 1], 2) == [[1, 2**70]]
    assert extract_bases(z, 2, 5, 1, b"all dimensions") == [[1, 2, 4], [1, 8]]
    assert extract_bases(z, 3, 5) == extract_bases(z, 3, word_length=5, number="just one")
    assert extract_affine_bases([9, 10, 12, 15, 3], 2, 4, n_threads=1) == [[9, 3, 5]]
    with pytest.raises(InputError, match="end condition"):
        extract_bases(z, 1, "some")
