"""The five papers: a module or folder for each, and what only they share."""
