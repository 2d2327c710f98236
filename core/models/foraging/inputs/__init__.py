"""Guilds and their scores."""
