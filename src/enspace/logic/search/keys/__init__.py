"""The search for few XORs that tell keys apart."""
