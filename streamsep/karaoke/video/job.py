"""From a song and its lyrics to the file of a karaoke video."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from streamsep.files.atomic import PathLike
from streamsep.files.film import Film, check_encoder
from streamsep.files.formats import format_of
from streamsep.files.reading import AudioReader, open_audio
from streamsep.files.tags import Tags
from streamsep.files.video import has_picture
from streamsep.jobs.receipts import source_digest
from streamsep.jobs.remix_job import RemixJob
from streamsep.jobs.task import Progress
from streamsep.karaoke.cover import read_cover
from streamsep.karaoke.video.fonts import Fonts
from streamsep.karaoke.video.painter import Painter
from streamsep.karaoke.video.scenery import SIZE_PX
from streamsep.lyrics.reading import Lyrics, read_lyrics
from streamsep.lyrics.timed import Line, LyricsError, blaming
from streamsep.text import printable

# With more of the letters missing, nobody could sing from it.
_REFUSED_UNDRAWN_SHARE = 0.1
_LONGEST_TITLE = 300


@dataclass(frozen=True)
class KaraokeVideoJob(RemixJob):
    """A remix with `lyrics` drawn on its picture. `language` and `encoding` are theirs, or None to detect."""

    lyrics: Path
    language: str | None = None
    encoding: str | None = None

    # Aligning, remixing and encoding, roughly.
    stage_shares = (0.15, 0.15, 0.7)

    @property
    def other_inputs(self) -> Sequence[PathLike]:
        return (self.lyrics,)

    def recipe(self) -> list[object]:
        lyrics = {"lyrics": source_digest(self.lyrics), "language": self.language, "encoding": self.encoding}
        return [*super().recipe(), lyrics]

    def picture(self, song: AudioReader, tags: Tags, progress: Progress) -> tuple[Film, list[str]]:
        check_encoder(self.output)
        lyrics = read_lyrics(self.lyrics, self.encoding)
        title, artist = (
            printable(unicodedata.normalize("NFC", text.strip()[:_LONGEST_TITLE]))
            for text in (tags.text.get("title") or Path(self.source).stem, tags.text.get("artist", ""))
        )
        texts = (printable(text) for line in lyrics.lines for text in (line.text, *line.translations))
        fonts = Fonts([title, artist, "/…", *texts])
        notes = self._check_fonts(fonts, lyrics)
        lines, warnings = self._timed(lyrics, song, progress)
        over_video = has_picture(self.source)
        cover = read_cover(tags.cover, SIZE_PX) if tags.cover and not over_video else None
        if tags.cover and not (cover or over_video):
            notes.append("the song's cover cannot be read, so the backdrop is plain")
        painter = Painter(lines, fonts, title, artist, cover, over_video)
        film = Film(
            format_of(self.output), SIZE_PX, painter.paint, self.source if over_video else None, song.origin_s
        )
        return film, [*notes, *warnings]

    def _check_fonts(self, fonts: Fonts, lyrics: Lyrics) -> list[str]:
        letters = [letter for line in lyrics.lines for letter in line.text if letter.isalpha()]
        undrawn = [letter for letter in letters if letter in fonts.undrawable]
        if len(undrawn) > _REFUSED_UNDRAWN_SHARE * len(letters):
            raise LyricsError(f"{self.lyrics}: {fonts.remedy(undrawn)}")
        return [f"left out some characters: {fonts.remedy(fonts.undrawable)}"] if fonts.undrawable else []

    def _timed(
        self, lyrics: Lyrics, song: AudioReader, progress: Progress
    ) -> tuple[Sequence[Line], list[str]]:
        request = self.request
        if lyrics.timed:
            late = sum(line.start_s > song.duration_s for line in lyrics.lines) if song.duration_s else 0
            overrun = [f"{late} line(s) of the lyrics start after the song's end"]
            return lyrics.lines, [*lyrics.notes, *(overrun if late and not request.duration_s else ())]
        from streamsep.lyrics.alignment import MAX_SONG_S, Aligner

        with blaming(self.lyrics):
            aligner = Aligner(lyrics, language=self.language, progress=progress)
        # Even for an excerpt, the lyrics are those of the whole song, unless the file is more than a song.
        with open_audio(self.source, audio_track=request.audio_track) as whole:
            heard_s = request.duration_s if (whole.duration_s or 0) > MAX_SONG_S else None
        alignment = aligner.run_on_file(self.source, request.audio_track, heard_s)
        return alignment.lines, list(alignment.warnings)
