"""Answers laid out for people: in the report, and on the page."""
