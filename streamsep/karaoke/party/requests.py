"""What a page may ask for, and who may ask it."""

import asyncio
import time
import unicodedata
from dataclasses import dataclass
from numbers import Integral

from streamsep.errors import StreamsepError
from streamsep.karaoke.party import limits
from streamsep.karaoke.party.library import PAGE_SONGS, Library, Track
from streamsep.karaoke.party.limits import RefusalError
from streamsep.karaoke.party.queue import Entry
from streamsep.karaoke.party.show import Show
from streamsep.karaoke.party.views import GUEST_CONTROLS, HOST_CONTROLS, View, track_view
from streamsep.karaoke.song import Song, find_lyrics
from streamsep.live.settings import FADER_RANGES, check_range
from streamsep.lyrics.reading import parse_lyrics
from streamsep.text import printable

_LARGEST_OFFSET = 10**7


@dataclass(frozen=True)
class Asker:
    id: str  # of the phone
    is_host: bool


class Requests:
    """Whatever reads the disk or may take long runs in a thread, so that the stage is never kept waiting."""

    def __init__(self, show: Show, library: Library, encoding: str | None) -> None:
        self._show, self._library, self._encoding = show, library, encoding

    async def answer(self, asker: Asker, request: object) -> View:
        """Raises a StreamsepError whose text is fit for a guest."""
        match request:
            case {"do": "time"}:
                return {"now_s": time.perf_counter()}
            case {"do": "search", "text": str(text), "offset": int(offset)}:
                return await self._search(text, offset)
            case {"do": "add", "song": str(song), "singer": str(singer)}:
                return await self._add(asker, song, singer)
            case {"do": "remove", "entry": str(id)}:
                self._show.remove(self._own_entry(asker, id))
            case {"do": "paste", "entry": str(id), "lyrics": str(lyrics)}:
                await self._paste(self._own_entry(asker, id), lyrics)
            case {"do": "set", "control": str(name), "value": value} if name in GUEST_CONTROLS:
                self._set(name, value)
            case {"do": "set" | "move" | "pause" | "hurry"} if not asker.is_host:
                raise RefusalError("Only the host can do that.")
            case {"do": "set", "control": str(name), "value": value} if name in HOST_CONTROLS:
                self._set(name, value)
            case {"do": "move", "entry": str(id), "place": int(place)}:
                self._show.move(self._own_entry(asker, id), place)
            case {"do": "pause", "is_paused": bool(is_paused)}:
                self._show.set_control("paused", is_paused)
            case {"do": "hurry"}:
                self._show.hurry()
            case _:
                raise RefusalError("That request was not understood.")
        return {}

    async def _search(self, text: str, offset: int) -> View:
        _check_length("A search", text, limits.SEARCH_CHARACTERS)
        check_range("offset", offset, 0, _LARGEST_OFFSET, Integral)
        tracks = await asyncio.to_thread(self._library.search, printable(text), offset)
        return {"songs": list(map(track_view, tracks)), "has_more": len(tracks) == PAGE_SONGS}

    async def _add(self, asker: Asker, song: str, singer: str) -> View:
        singer = " ".join(printable(unicodedata.normalize("NFC", singer)).split())
        _check_length("A name", singer, limits.NAME_CHARACTERS)
        if not any(unicodedata.category(letter)[0] in "LNPS" for letter in singer):
            raise RefusalError("Give the singer a name.")
        track = await asyncio.to_thread(self._library.get, printable(song))
        if track is None:
            raise RefusalError("That song is no longer in the library.")
        entry = Entry(track, singer, asker.id, await asyncio.to_thread(self._has_lyrics, track))
        entries = self._show.queue.entries
        if any(each.track.id == track.id and each.shares_singer(entry) for each in entries):
            raise RefusalError(f"{singer} already has that song in the queue.")
        if len(entries) >= limits.QUEUE_SONGS:
            raise RefusalError(f"The queue is full, with {limits.QUEUE_SONGS} songs.")
        if not asker.is_host and sum(each.owner == asker.id for each in entries) >= limits.SONGS_PER_GUEST:
            raise RefusalError(f"You have {limits.SONGS_PER_GUEST} songs waiting. Sing one first!")
        place = self._show.queue.add(entry)
        needs_lyrics = not (entry.has_lyrics or track.id in self._show.queue.pasted)
        return {"entry": entry.id, "place": place, "needs_lyrics": needs_lyrics}

    def _has_lyrics(self, track: Track) -> bool:
        try:
            return find_lyrics(Song(track.path), self._encoding) is not None
        except StreamsepError:  # lyrics that cannot be read may be pasted over
            return False

    async def _paste(self, entry: Entry, lyrics: str) -> None:
        if entry.has_lyrics:
            raise RefusalError("That song has lyrics of its own.")
        _check_length("Lyrics", lyrics, limits.LYRICS_CHARACTERS)
        lyrics = lyrics.encode(errors="replace").decode()  # JSON can hold half of a character
        if len((await asyncio.to_thread(parse_lyrics, lyrics)).lines) > limits.LYRICS_LINES:
            raise RefusalError(f"Lyrics can have at most {limits.LYRICS_LINES} lines.")
        self._show.paste(entry, lyrics)

    def _set(self, name: str, value: float) -> None:
        check_range(name, value, *FADER_RANGES[name])
        self._show.set_control(name, float(value))

    def _own_entry(self, asker: Asker, id: str) -> Entry:
        entry = self._show.queue.find(id)
        if entry is None:
            raise RefusalError("That song has left the queue.")
        if not (asker.is_host or entry.owner == asker.id):
            raise RefusalError("That is someone else's song.")
        return entry


def _check_length(what: str, text: str, most: int) -> None:
    if len(text) > most:
        raise RefusalError(f"{what} can have at most {most:,} characters.")
