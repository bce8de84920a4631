"""One module for each command, named as the command is and defining `command`.

`streamsep --help` imports them all, so each imports its signal code inside the function that runs it.
"""
