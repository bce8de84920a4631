"""The errors that streamsep raises. Each message is one line, fit to show to a user."""


class StreamsepError(Exception):
    """Base of every error that bad input or a missing resource causes."""


class AudioError(StreamsepError, ValueError):
    """An array, sample rate or channel count that cannot be processed."""


class SettingError(StreamsepError, ValueError):
    """An unknown method, or a setting outside its range. The command line reports it as wrong usage."""


class FileError(StreamsepError):
    """A file that cannot be read or written."""


class DeviceError(StreamsepError):
    """A sound device that is missing, unsuitable or lost."""


class CancelledError(StreamsepError):
    """The caller stopped a run."""
