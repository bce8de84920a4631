"""The block engine and the models that it runs."""
