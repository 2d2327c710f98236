"""Candidates in order of their effect."""
