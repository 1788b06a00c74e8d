"""The decision procedure: a search that proposes, and a checker that alone may accept."""
