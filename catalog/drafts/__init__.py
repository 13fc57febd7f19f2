"""Turns a vendor's input schema into a draft model."""
