"""Drawings of a structure and its results. Only `rendering` imports Matplotlib."""
