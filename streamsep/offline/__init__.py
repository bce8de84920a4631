"""What a whole file allows: the backward pass, whole-song pitch, and work in segments."""
