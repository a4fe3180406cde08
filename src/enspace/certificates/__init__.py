"""Checks the certificate of a bound, in whole numbers and with the standard library alone."""
