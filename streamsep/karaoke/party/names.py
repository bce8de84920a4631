"""Every song's title and artist in one string, which is many times as fast to search as a table."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate


class Names:
    def __init__(self, songs: Iterable[tuple[str, str, str]]) -> None:
        """Each song is its id, title and artist, with no line break. Equal matches keep this order."""
        self._ids, names = [], []
        for id, title, artist in songs:
            self._ids.append(id)
            names.append(f"\n{title}\n{artist}\n")
        self._text = "".join(names)
        self._starts = [0, *accumulate(map(len, names))]

    def __len__(self) -> int:
        return len(self._ids)

    def find(self, words: list[str], phrase: str) -> Iterator[str]:
        """The ids of the songs with all the `words`. First come names that are `phrase`, or start with it."""
        best = [f"\n{phrase}\n", f"\n{phrase}"] if phrase else []
        seen = set()
        for wanted in (*best, max(words, key=len, default="\n")):
            for song in self._songs_with(wanted):
                names = self._text[self._starts[song] : self._starts[song + 1]]
                if song not in seen and all(word in names for word in words):
                    seen.add(song)
                    yield self._ids[song]

    def _songs_with(self, wanted: str) -> Iterator[int]:
        following = 0
        while (place := self._text.find(wanted, self._starts[following])) >= 0:
            following = bisect_right(self._starts, place)
            yield following - 1
