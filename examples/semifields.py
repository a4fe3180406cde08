"""The semifields of order 16: each is a space of dimension 4 of invertible 4x4 binary matrices."""

import enspace

invertible = enspace.VectorSet.where("rank == 4 or rank == 0", shape=(4, 4))
classes = enspace.classes(invertible, dim=4)
print(f"{classes.total:,} spaces make {len(classes)} planes.")
for item in classes:
    print(f"{item.size:>10,} like {item.space}")
