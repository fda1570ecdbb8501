"""HRLQ as CNF and as SMT."""
