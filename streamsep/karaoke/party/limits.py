"""What the server refuses. docs/party.md lists the same figures."""

from streamsep.errors import StreamsepError

NAME_CHARACTERS = 30
SEARCH_CHARACTERS = 100
LYRICS_CHARACTERS = 20_000
LYRICS_LINES = 500  # the audio process reads them as their song starts
MESSAGE_BYTES = 128 * 1024  # holds the longest lyrics in any script
QUEUE_SONGS = 200
SONGS_PER_GUEST = 10
GUEST_PAGES = 100

MESSAGES_PER_S, MESSAGE_BURST = 10, 50  # from one open page
REQUESTS_PER_S, REQUEST_BURST = 100, 1000  # over HTTP, from one address
IDLE_CONNECTION_S = 15


class RefusalError(StreamsepError):
    """Its text is shown on the phone that asked."""
