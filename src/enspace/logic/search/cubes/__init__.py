"""The search on the ON and OFF cubes of a wide function, with no decision diagram."""
