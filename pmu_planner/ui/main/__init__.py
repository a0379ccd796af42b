"""Holds the main script alone."""
