"""The terminal screen of `live` and `karaoke`. It runs in a process of its own; `link.py` joins the two."""
