"""From Kim's function to an APN permutation of six bits, the way that Dillon's was found."""

from collections import Counter

import enspace


def differential_uniformity(sbox: enspace.SBox) -> int:
    size = len(sbox)
    return max(
        Counter((a, sbox[x] ^ sbox[x ^ a]) for a in range(1, size) for x in range(size)).values()
    )


kim = enspace.SBox.from_polynomial("x^3 + x^10 + g*x^24", 6)
print(
    f"Kim's function takes {len(set(kim))} values, with uniformity {differential_uniformity(kim)}."
)
classes = kim.classes()
print(f"Its Walsh zeroes hold {classes.total} spaces, in {len(classes)} classes.")

permutation = kim.ccz_permutation()
assert permutation is not None
print(
    f"Two of them give a function that takes {len(set(permutation))} values, "
    f"with uniformity {differential_uniformity(permutation)}:"
)
print(list(permutation))
