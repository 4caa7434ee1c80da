"""Closed forms: the matrices of one member in symbols, and the derivatives of a solution."""
