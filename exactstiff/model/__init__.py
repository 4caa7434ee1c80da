"""Frozen data: what a case says, with every value a SymPy expression."""
