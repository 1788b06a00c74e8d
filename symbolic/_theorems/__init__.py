"""Theorems that reduce a question about a model to statements for the decision procedure."""
