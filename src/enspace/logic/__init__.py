"""Boolean functions with don't cares, their autosymmetry, and the XORs that separate keys.

The modules at this level hold the data and the public questions. Users' pickles name them, so a
class that a function or a result holds must stay in its module.
"""
