"""The tags that carry over, and what each scheme calls them."""

from typing import NamedTuple

_ITUNES = "----:com.apple.iTunes:"


class Names(NamedTuple):
    """Empty where a scheme has no such tag. `others` are only read: those of ASF, APEv2 and rival taggers."""

    id3: str
    mp4: str
    vorbis: str
    riff: str = ""
    others: tuple[str, ...] = ()


# Those that stay true of a stem. Replay gain, gapless data and the encoder's name would not.
SONG_NAMES = {
    "title": Names("TIT2", "©nam", "TITLE", "INAM"),
    "artist": Names("TPE1", "©ART", "ARTIST", "IART", ("Author",)),
    "album": Names("TALB", "©alb", "ALBUM", "IPRD", ("WM/AlbumTitle",)),
    "album_artist": Names("TPE2", "aART", "ALBUMARTIST", "", ("Album Artist", "WM/AlbumArtist")),
    "composer": Names("TCOM", "©wrt", "COMPOSER", "", ("WM/Composer",)),
    "lyricist": Names("TEXT", f"{_ITUNES}LYRICIST", "LYRICIST", "", ("WM/Writer",)),
    "publisher": Names("TPUB", f"{_ITUNES}LABEL", "LABEL", "", ("ORGANIZATION", "WM/Publisher")),
    "genre": Names("TCON", "©gen", "GENRE", "IGNR", ("WM/Genre",)),
    "grouping": Names("TIT1", "©grp", "GROUPING", "", ("GRP1",)),
    "compilation": Names("TCMP", "cpil", "COMPILATION"),
    "date": Names("TDRC", "©day", "DATE", "ICRD", ("YEAR", "WM/Year")),
    "track": Names("TRCK", "trkn", "TRACKNUMBER", "IPRT", ("WM/TrackNumber",)),
    "disc": Names("TPOS", "disk", "DISCNUMBER", "", ("WM/PartOfSet",)),
    "bpm": Names("TBPM", "tmpo", "BPM", "", (f"{_ITUNES}BPM", "WM/BeatsPerMinute")),
    "key": Names("TKEY", f"{_ITUNES}initialkey", "INITIALKEY", "", ("INITIAL_KEY", "WM/InitialKey")),
    "copyright": Names("TCOP", "cprt", "COPYRIGHT", "ICOP"),
    "comment": Names("COMM", "©cmt", "COMMENT", "ICMT", ("DESCRIPTION",)),
    "lyrics": Names("USLT", "©lyr", "LYRICS", "", ("UNSYNCEDLYRICS", "UNSYNCED LYRICS", "WM/Lyrics")),
}
NAMES = SONG_NAMES | {"maker": Names("TENC", f"{_ITUNES}encoded_by", "ENCODED_BY", "ITCH")}
# Vorbis comments keep the 12 of track "3/12" in a tag of its own. The first name is the one written.
TOTALS = {"track": ("TRACKTOTAL", "TOTALTRACKS"), "disc": ("DISCTOTAL", "TOTALDISCS")}
