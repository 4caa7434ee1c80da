"""Mechanics of one member, in any arithmetic."""
