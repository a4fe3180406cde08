"""The paper's algorithms in plain Python: slow, short, and the oracle for the engines.

A. Bernasconi, V. Ciriani, A. Conte, A. L'Episcopo and G. Punzi, "Efficient Enumeration of
Enclosed Vector Spaces".
"""
