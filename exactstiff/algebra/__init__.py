"""Exact numbers and linear algebra. The only package that imports flint; it knows nothing of structures."""
