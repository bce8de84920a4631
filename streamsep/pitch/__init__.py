"""The pitch of the voice: salience, tracking and voicing."""
