"""PLAs, netlists and truth tables with several outputs, in and out."""
