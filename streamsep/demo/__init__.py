"""A synthetic song with known stems, so that streamsep can be tried with no input."""
