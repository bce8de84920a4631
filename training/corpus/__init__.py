"""Builds the training corpus from `manifest.toml` and a folder of checked-out sources."""
