"""The engine between sound devices. `signal_path.py` draws the path; `session.py` runs it."""
