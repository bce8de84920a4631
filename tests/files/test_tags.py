import mutagen
import pytest
from mutagen import id3

from streamsep.files.formats import FORMATS
from streamsep.files.musical_key import transpose_key
from streamsep.files.tags import read_tags
from streamsep.files.writing import write_audio
from tests.files.media_files import RATE, encode, music

MUSIC = music(0.3)
ARTISTS, GENRES = ["AC/DC", "Zoë"], ["Pop", "Rock"]
FIELDS = {"artist": tuple(ARTISTS), "genre": tuple(GENRES), "track": "3/12", "bpm": "124", "key": "Am"}
ID3_TAGS = {"TPE1": ARTISTS, "TCON": GENRES, "TRCK": ["3/12"], "TBPM": ["124"], "TKEY": ["Am"]}
VORBIS_TAGS = {"ARTIST": ARTISTS, "GENRE": GENRES, "TRACKNUMBER": ["3"], "BPM": ["124"]}
MP4_TAGS = {"©ART": ARTISTS, "©gen": GENRES, "trkn": [(3, 12)], "tmpo": [124]}
MP4_TAGS["----:com.apple.iTunes:initialkey"] = [b"Am"]
ASF_TAGS = {"Author": ARTISTS, "WM/Genre": GENRES, "WM/TrackNumber": "3/12", "WM/BeatsPerMinute": "124"}


def tagged(path, muxer, codec, tags):
    file = mutagen.File(encode(path, MUSIC, muxer, codec))
    if file.tags is None:
        file.add_tags()
    for name, value in tags.items():
        is_text = isinstance(file.tags, id3.ID3) and not isinstance(value, id3.Frame)
        file.tags[name] = id3.Frames[name](id3.Encoding.UTF8, value) if is_text else value
    file.save()
    return path.rename(path.with_suffix(".misnamed"))


@pytest.mark.parametrize(
    ("name", "muxer", "codec", "tags"),
    [
        ("a.mp3", "mp3", "libmp3lame", ID3_TAGS),
        ("a.wav", "wav", "pcm_s16le", ID3_TAGS),
        ("a.aiff", "aiff", "pcm_s16be", ID3_TAGS),
        ("a.flac", "flac", "flac", VORBIS_TAGS | {"TRACKTOTAL": "12", "INITIALKEY": "Am"}),
        ("a.oga", "ogg", "flac", VORBIS_TAGS | {"TOTALTRACKS": "12", "KEY": "Am"}),
        ("a.m4a", "ipod", "aac", MP4_TAGS),
        ("a.wma", "asf", "wmav2", ASF_TAGS | {"WM/InitialKey": "Am"}),
        (
            "a.wv",
            "wv",
            "wavpack",
            {"Artist": ARTISTS, "Genre": GENRES, "Track": "3/12", "BPM": "124", "Key": "Am"},
        ),
    ],
)
def test_every_value_is_read_from_each_scheme(tmp_path, name, muxer, codec, tags):
    assert read_tags(tagged(tmp_path / name, muxer, codec, tags)).fields == FIELDS


@pytest.mark.parametrize("format", FORMATS)
def test_every_value_is_written_as_each_scheme_has_it(tmp_path, format):
    tags = read_tags(tagged(tmp_path / "a.mp3", "mp3", "libmp3lame", ID3_TAGS))
    write_audio(tmp_path / f"b.{format}", MUSIC, RATE, tags=tags)
    vorbis_tags = VORBIS_TAGS | {"TRACKTOTAL": ["12"], "INITIALKEY": ["Am"]}
    expected = {"wav": ID3_TAGS, "mp3": ID3_TAGS, "m4a": MP4_TAGS}.get(format, vorbis_tags)
    written = mutagen.File(tmp_path / f"b.{format}")
    assert {name: list(written[name]) for name in expected} == expected


def test_the_data_of_programs_is_not_taken_for_a_comment(tmp_path):
    comments = {
        f"COMM:{name}": id3.COMM(3, "eng", name, text) for name, text in (("iTunNORM", "00A"), ("", "Live"))
    }
    assert read_tags(tagged(tmp_path / "a.mp3", "mp3", "libmp3lame", comments)).text == {"comment": "Live"}


@pytest.mark.parametrize(("unit", "ticks", "start_s"), [(2, 1500, 1.5), (1, 1225, 32)], ids=["ms", "frames"])
def test_timed_lyrics_are_read_in_seconds_and_carried_over(tmp_path, unit, ticks, start_s):
    chords = id3.SYLT(3, "eng", format=2, type=5, desc="a", text=[("Am", 0)])
    words = id3.SYLT(3, "eng", format=unit, type=1, desc="b", text=[("I walk", 0), ("\nThe moon", ticks)])
    tags = read_tags(tagged(tmp_path / "a.mp3", "mp3", "libmp3lame", {"SYLT:a": chords, "SYLT:b": words}))
    assert tags.timed_lyrics == ((0, "I walk"), (start_s, "\nThe moon"))
    write_audio(tmp_path / "b.mp3", MUSIC, RATE, tags=tags)
    assert read_tags(tmp_path / "b.mp3") == tags


@pytest.mark.parametrize(
    ("key", "semitones", "new_key"),
    [
        ("Am", 2, "Bm"),
        ("C", -2, "Bb"),
        ("B♭ minor", 3, "C# minor"),
        ("F#maj", 7, "Dbmaj"),
        ("8A", 2, "10A"),
        ("08B", -1, "1B"),
        ("1m", 1, "8m"),
        ("dorian", -12, "dorian"),
        ("dorian", 1, None),
        ("Am", 0.5, None),
    ],
)
def test_a_key_is_transposed_in_its_own_notation(key, semitones, new_key):
    assert transpose_key(key, semitones) == new_key
