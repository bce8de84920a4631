"""The signal path that `live` and `karaoke` share. `signal_path.py` draws it; `session.py` runs it."""
