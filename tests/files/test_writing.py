import resource
import wave

import av
import mutagen
import numpy as np
import pytest
import soundfile

from streamsep.errors import FileError, SettingError
from streamsep.files.atomic import atomic_path, refuse_to_overwrite, write_text
from streamsep.files.formats import FORMATS, Encoding
from streamsep.files.reading import open_audio, read_audio
from streamsep.files.tag_names import SONG_NAMES
from streamsep.files.tags import Tags, read_maker, read_tags
from streamsep.files.wav_writing import WavWriter
from streamsep.files.writing import open_writer, write_audio
from tests.files.media_files import RATE, cover, encode, files_in, load, music, snr_db

MUSIC = music(0.7123, rate=48000)
SONG_TAGS = {name: f"{name} é 曲 🎤" for name in SONG_NAMES}
SONG_TAGS |= {
    "date": "1999",
    "track": "3/12",
    "disc": "1",
    "bpm": "124",
    "compilation": "1",
    "lyrics": "First line\n二行目",
}


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_keeps_length_timing_and_tags(tmp_path, format):
    path = tmp_path / f"stem.{format}"
    assert write_audio(path, MUSIC, 48000, tags=Tags(SONG_TAGS, cover(), "the maker")) == 0
    audio, rate = read_audio(path)
    assert (audio.shape, rate) == (MUSIC.shape, 48000)
    assert snr_db(MUSIC, audio) > 22
    assert read_tags(path) == Tags(SONG_TAGS, cover())
    assert read_maker(path) == "the maker"
    lyrics_field = {"wav": "USLT::XXX", "mp3": "USLT::XXX", "m4a": "©lyr"}.get(format, "LYRICS")
    assert "二行目" in str(mutagen.File(path)[lyrics_field])
    assert files_in(tmp_path) == [path.name]


@pytest.mark.parametrize(
    ("muxer", "codec", "lyrics"),
    [("asf", "wmav2", "WM/Lyrics"), ("flac", "flac", "UNSYNCEDLYRICS"), ("matroska", "flac", "LYRICS")],
)
def test_tags_are_found_under_other_names_and_stale_ones_dropped(tmp_path, muxer, codec, lyrics):
    tags = {"title": "Été", lyrics: "la la", "REPLAYGAIN_TRACK_GAIN": "-9 dB"}
    path = encode(tmp_path / "song", MUSIC, muxer, codec, tags=tags)
    assert read_tags(path).text == {"title": "Été", "lyrics": "la la"}


def test_an_old_tag_in_latin_1_keeps_its_accents(tmp_path):
    path = encode(tmp_path / "song", MUSIC, "mp3", "libmp3lame", id3v2_version="0")
    path.write_bytes(path.read_bytes() + b"TAG" + "Été".encode("latin-1").ljust(124, b"\0") + b"\xff")
    assert read_tags(path).text == {"title": "Été"}


@pytest.mark.parametrize(
    ("format", "bit_depth", "subtype"),
    [
        ("wav", None, "FLOAT"),
        ("wav", 16, "PCM_16"),
        ("wav", 24, "PCM_24"),
        ("flac", 16, "PCM_16"),
        ("flac", None, "PCM_24"),
    ],
)
def test_bit_depths_round_to_the_nearest_step(tmp_path, format, bit_depth, subtype):
    path, mono = tmp_path / f"stem.{format}", MUSIC[:1, :9001]
    write_audio(path, mono, RATE, encoding=Encoding(format, bit_depth))
    assert soundfile.info(path).subtype == subtype
    assert np.abs(load(path) - mono).max() <= {"FLOAT": 0, "PCM_16": 2**-16, "PCM_24": 2**-24}[subtype]
    if format == "wav" and bit_depth:
        with wave.open(str(path)) as simple_reader:
            assert simple_reader.getnframes() == 9001


@pytest.mark.parametrize("format", ["mp3", "m4a", "ogg", "opus"])
def test_the_bit_rate_sets_the_size(tmp_path, song, format):
    for kbps in (96, 192):
        write_audio(
            tmp_path / "stem", song.mix[:, : 2 * RATE] / 2, RATE, encoding=Encoding(format, None, kbps)
        )
        assert (tmp_path / "stem").stat().st_size * 8 / 2000 == pytest.approx(kbps, rel=0.3)


@pytest.mark.parametrize(
    "arguments", [("aiff",), ("flac", 32), ("wav", None, 128), ("mp3", 16), ("mp3", None, 999)]
)
def test_impossible_encodings_are_refused(arguments):
    with pytest.raises(SettingError, match=arguments[0]):
        Encoding(*arguments)


@pytest.mark.parametrize("encoding", [Encoding("wav", 16), Encoding("flac"), Encoding("mp3")])
def test_files_that_would_clip_are_lowered_alike(tmp_path, encoding):
    quiet, loud = MUSIC / 4, MUSIC * np.linspace(1, 4, MUSIC.shape[1], dtype=np.float32)
    with open_writer([tmp_path / "quiet", tmp_path / "loud"], 48000, 2, encoding=encoding) as writer:
        writer.write(quiet[:, :999], loud[:, :999])
        writer.write(quiet[:, 999:], loud[:, 999:])
    gain = 10 ** (writer.gain_db / 20)
    assert 0.85 < gain * np.abs(loud).max() <= 1
    assert writer.notes == [f"lowered both stems by {-writer.gain_db:.1f} dB to avoid clipping"]
    for name, original in (("quiet", quiet), ("loud", loud)):
        assert snr_db(gain * original, read_audio(tmp_path / name)[0]) > (60 if encoding.bit_depth else 30)


def test_float_wav_keeps_any_level_and_full_scale_is_not_lowered(tmp_path):
    assert write_audio(tmp_path / "float.wav", 9 * MUSIC, RATE) == 0
    np.testing.assert_array_equal(load(tmp_path / "float.wav"), 9 * MUSIC)
    assert write_audio(tmp_path / "full.flac", np.float32([1, -1]), RATE, encoding=Encoding("flac", 16)) == 0
    np.testing.assert_allclose(load(tmp_path / "full.flac"), [[1, -1]], atol=2**-15)


@pytest.mark.parametrize(
    ("format", "rate", "stored"), [("opus", 44100, 48000), ("mp3", 96000, 48000), ("ogg", 384000, 192000)]
)
def test_a_rate_that_the_format_lacks_is_converted_and_said(tmp_path, format, rate, stored):
    with open_writer([tmp_path / f"stem.{format}"], rate, 2) as writer:
        writer.write(music(0.5, rate=rate))
    assert writer.notes == [f"resampled to {stored} Hz, since {format} cannot hold {rate} Hz"]
    assert snr_db(music(0.5, rate=stored), read_audio(tmp_path / f"stem.{format}")[0]) > 20


@pytest.mark.parametrize(
    ("format", "layout"),
    [(format, layout) for format in ("wav", "flac", "m4a", "ogg", "opus") for layout in ("5.0", "5.1", "7.1")]
    + [("wav", "7.1.4"), ("flac", "2.1"), ("flac", "5.1(side)"), ("ogg", "6.1"), ("opus", "6.1")],
)
def test_each_speaker_keeps_its_channel(tmp_path, format, layout):
    speakers = [channel.name for channel in av.AudioLayout(layout).channels]
    tones_hz = [60 if name == "LFE" else 200 + 100 * index for index, name in enumerate(speakers)]
    tones = 0.3 * np.sin(2 * np.pi * np.outer(tones_hz, np.arange(9600)) / 48000)
    with open_writer([tmp_path / f"stem.{format}"], 48000, len(speakers), layout=layout) as writer:
        writer.write(tones)
    with open_audio(tmp_path / f"stem.{format}") as reader:
        assert reader.layout == layout
        assert list(5 * np.abs(np.fft.rfft(np.hstack(list(reader.blocks())))).argmax(axis=1)) == tones_hz


@pytest.mark.parametrize(
    ("format", "layout", "speaker", "sides"),
    [
        ("mp3", "5.1(side)", "FC", [True, True]),
        ("mp3", "5.1", "BR", [False, True]),
        ("mp3", "quad", "BL", [True, False]),
        ("mp3", "3.1", "FC", [True, True]),
        ("m4a", "6.1", "SL", [True, False]),
        ("flac", "7.1.4", "TFR", [False, True]),
    ],
)
def test_a_layout_that_the_format_lacks_is_mixed_down_and_said(tmp_path, format, layout, speaker, sides):
    speakers = [channel.name for channel in av.AudioLayout(layout).channels]
    with open_writer([tmp_path / f"stem.{format}"], 48000, len(speakers), layout=layout) as writer:
        writer.write(np.outer([name == speaker for name in speakers], MUSIC[0]))
    assert writer.notes == [f"mixed down to stereo, since {format} cannot hold {layout}"]
    assert list(read_audio(tmp_path / f"stem.{format}")[0].std(axis=1) > 0.1 * MUSIC[0].std()) == sides


def test_wav_past_4_gb_becomes_rf64(tmp_path):
    with (tmp_path / "long.wav").open("wb") as file:
        writer = WavWriter(file, 48000, 2, "stereo", 32)
        file.seek(2**32, 1)  # silence that takes no room
        writer.write(MUSIC)
        writer.fill_in_sizes()
    info = soundfile.info(tmp_path / "long.wav")
    assert (info.format, info.frames) == ("RF64", 2**29 + MUSIC.shape[1])
    np.testing.assert_array_equal(
        soundfile.read(tmp_path / "long.wav", start=2**29, dtype="float32")[0].T, MUSIC
    )
    np.testing.assert_array_equal(read_audio(tmp_path / "long.wav", start_s=2**29 / 48000)[0], MUSIC)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("samples", [400, 30_000], ids=["encoding", "streaming"])
def test_a_full_disk_keeps_the_old_file_and_leaves_nothing_else(tmp_path, format, samples):
    path = tmp_path / f"stem.{format}"
    path.write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3300, limits[1]))
    try:
        with pytest.raises(FileError, match=f"stem.{format}: cannot be written: .*File too large"):
            write_audio(path, MUSIC[:, :samples], 48000, tags=Tags(cover=cover(side=40)))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files_in(tmp_path) == [path.name]
    assert path.read_bytes() == b"old"


def test_a_failed_write_removes_the_folders_that_it_made(tmp_path):
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "new" / "deep" / "notes.txt"):
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_the_longest_name_can_be_written(tmp_path):
    write_text(tmp_path / f"{'n' * 251}.txt", "é")
    assert (tmp_path / f"{'n' * 251}.txt").read_bytes() == "é".encode()


def test_an_input_is_recognised_through_a_link(tmp_path):
    write_text(tmp_path / "song", "")
    (tmp_path / "link").symlink_to(tmp_path / "song")
    refuse_to_overwrite(tmp_path / "new", tmp_path / "missing")
    with pytest.raises(FileError, match="is an input"):
        refuse_to_overwrite(tmp_path / "song", tmp_path / "link")
