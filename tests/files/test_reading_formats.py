import struct

import mutagen.id3
import mutagen.mp4
import numpy as np
import pytest

from streamsep.files.reading import open_audio, read_audio
from tests.files.media_files import RATE, cover, encode, music, save, snr_db

MUSIC = music(3.0123)


@pytest.mark.parametrize(
    ("format", "subtype", "endian", "least_snr_db"),
    [
        ("WAV", "PCM_U8", "FILE", 30),
        ("WAV", "PCM_16", "FILE", 75),
        ("WAV", "PCM_16", "BIG", 75),
        ("WAV", "PCM_24", "BIG", 120),
        ("WAV", "FLOAT", "BIG", 140),
        ("WAV", "ULAW", "FILE", 30),
        ("WAV", "ALAW", "BIG", 30),
        ("WAVEX", "PCM_32", "FILE", 140),
        ("WAVEX", "DOUBLE", "FILE", 140),
        ("RF64", "PCM_24", "FILE", 120),
        ("W64", "PCM_16", "FILE", 75),
        ("AIFF", "PCM_24", "FILE", 120),
        ("CAF", "PCM_16", "FILE", 75),
        ("FLAC", "PCM_24", "FILE", 120),
        ("OGG", "VORBIS", "FILE", 20),
    ],
)
def test_files_from_libsndfile_are_read_by_content(tmp_path, format, subtype, endian, least_snr_db):
    path = save(tmp_path / "misnamed.mp3", MUSIC, subtype=subtype, format=format, endian=endian)
    audio, rate = read_audio(path)
    assert (audio.shape, audio.dtype, rate) == (MUSIC.shape, np.float32, RATE)
    assert snr_db(MUSIC, audio) > least_snr_db


@pytest.mark.parametrize(
    ("muxer", "codec", "rate", "video"),
    [
        ("mp3", "libmp3lame", RATE, False),
        ("ipod", "aac", RATE, False),
        ("ipod", "alac", RATE, False),
        ("opus", "libopus", 48000, False),
        ("mp4", "aac", RATE, True),
        ("matroska", "libopus", 48000, True),
    ],
)
def test_encoder_delay_and_padding_are_removed(tmp_path, muxer, codec, rate, video):
    path = encode(tmp_path / "song.wav", MUSIC, muxer, codec, rate, video=video)
    audio, found_rate = read_audio(path)
    assert (audio.shape, found_rate) == (MUSIC.shape, rate)
    assert snr_db(MUSIC, audio) > 22  # a shift of one sample gives less


@pytest.mark.parametrize(
    ("subtype", "endian"),
    [
        ("IMA_ADPCM", "FILE"),
        ("MS_ADPCM", "FILE"),
        ("IMA_ADPCM", "BIG"),
        ("G721_32", "FILE"),
        ("NMS_ADPCM_32", "FILE"),
    ],
)
def test_compressed_wav_is_read(tmp_path, subtype, endian):
    speech_band = music(5, 1, 8000)
    path = save(tmp_path / "song.wav", speech_band, 8000, subtype, endian=endian)
    assert snr_db(speech_band[:, 36000:], read_audio(path, start_s=4.5, duration_s=0.5)[0]) > 15


def test_a_part_of_chained_ogg_is_found_in_the_right_link(tmp_path):
    links = [
        save(tmp_path / "song", music(3, seed=seed), subtype="VORBIS", format="OGG").read_bytes()
        for seed in (0, 1)
    ]
    (tmp_path / "song").write_bytes(b"".join(links))
    whole, _ = read_audio(tmp_path / "song")
    assert whole.shape[1] / RATE == pytest.approx(6, abs=0.05)
    np.testing.assert_array_equal(
        read_audio(tmp_path / "song", start_s=2.5)[0], whole[:, round(2.5 * RATE) :]
    )


def test_wma_is_read(tmp_path):
    audio, rate = read_audio(encode(tmp_path / "song", MUSIC, "asf", "wmav2"))
    assert (len(audio), rate) == (2, RATE)
    assert audio.shape[1] == pytest.approx(MUSIC.shape[1], abs=4096)  # WMA states neither delay nor padding
    assert audio.std() == pytest.approx(MUSIC.std(), rel=0.05)


def test_apples_gapless_tag_sets_the_length(tmp_path):
    path = encode(tmp_path / "song.m4a", MUSIC, "ipod", "aac", use_editlist="0")
    file = mutagen.mp4.MP4(path)
    samples = MUSIC.shape[1] - 700
    file["----:com.apple.iTunes:iTunSMPB"] = [f" 00000000 00000400 000002BC {samples:016X}".encode()]
    file.save()
    audio, _ = read_audio(path)
    assert audio.shape[1] == samples
    assert snr_db(MUSIC[:, :samples], audio) > 22


@pytest.mark.parametrize("samples", [5, 1024, 5000])
def test_vorbis_on_a_single_page_keeps_its_length(tmp_path, samples):
    path = save(tmp_path / "short.ogg", MUSIC[:, :samples], subtype="VORBIS", format="OGG")
    assert read_audio(path)[0].shape == (2, samples)


def test_mp3_behind_a_large_cover_is_recognised(tmp_path):
    path = encode(tmp_path / "song", MUSIC, "mp3", "libmp3lame")
    tags = mutagen.id3.ID3()
    tags.add(mutagen.id3.APIC(mime="image/png", data=cover(side=900)))
    tags.save(path)
    assert read_audio(path)[0].shape == MUSIC.shape


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_wav_recorded_from_a_pipe_is_read_to_its_end(tmp_path, size):
    data = save(tmp_path / "song.wav", MUSIC).read_bytes()
    at = data.index(b"data") + 4
    (tmp_path / "song.wav").write_bytes(data[:at] + struct.pack("<I", size) + data[at + 4 :])
    np.testing.assert_array_equal(read_audio(tmp_path / "song.wav")[0], MUSIC)


def test_wav_whose_size_wrapped_at_4_gb_has_its_full_length(tmp_path):
    path = save(tmp_path / "long.wav", MUSIC)
    with path.open("r+b") as file:
        file.truncate(path.stat().st_size + 2**32)  # sparse, so it takes no room
    with open_audio(path) as reader:
        assert reader.duration_s == pytest.approx((2**29 + MUSIC.shape[1]) / RATE)


def test_joined_mp3s_keep_the_format_of_the_first(tmp_path):
    first = encode(tmp_path / "a", music(4), "mp3", "libmp3lame", write_xing="0")
    second = encode(tmp_path / "b", music(1, 1, 32000), "mp3", "libmp3lame", 32000, "mono", write_xing="0")
    first.write_bytes(first.read_bytes() + second.read_bytes())
    audio, rate = read_audio(first)
    assert (len(audio), rate) == (2, RATE)
    assert audio.shape[1] / rate == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize(
    ("muxer", "codec"),
    [
        ("wav", "pcm_s16le"),
        ("flac", "flac"),
        ("mp3", "libmp3lame"),
        ("ipod", "alac"),
        ("matroska", "flac"),
        ("ogg", ""),
    ],
)
def test_a_part_is_the_same_samples_as_in_the_whole(tmp_path, muxer, codec):
    path = tmp_path / "song"
    encode(path, MUSIC, muxer, codec) if codec else save(path, MUSIC, subtype="VORBIS", format="OGG")
    whole, _ = read_audio(path)
    for start_s, duration_s in [(0, 0.25), (0.5, None), (2.345, 0.5), (2.9, 60), (99, None)]:
        part, _ = read_audio(path, start_s=start_s, duration_s=duration_s)
        expected = whole[:, round(start_s * RATE) :][:, : duration_s and round(duration_s * RATE)]
        np.testing.assert_allclose(part, expected, atol=1e-4)


def test_every_shared_format_is_separated_whole(shared_data, separate, tmp_path):
    shapes = {
        "22_12_bit_per_sample": (44100, "stereo", 218666),
        "32bitIEEE-16kHz-bext-mono": (16000, "mono", 27429),
        "41_6_channels_5.1_": (44100, "5.1(side)", 357223),
        "45_no_total_number_of_samples_set": (48000, "stereo", 336410),
        "56_JPG_PICTURE": (44100, "stereo", 220026),
        "RIFX-16bit-mono": (8000, "mono", 48000),
        "alac": (44100, "stereo", 162496),
        "example": (48000, "mono", 545026),
        "silence-2s-PCM-16000-08-ID3v23": (16000, "stereo", 32000),
        "silence-44-s-mpeg25": (12000, "stereo", 44217),
        "test-44100Hz-le-1ch-4bytes-rf64": (44100, "mono", 4410),
        "test-48000Hz-2ch-64bit-float-le-wavex": (48000, "stereo", 480),
        "test-8000Hz-le-2ch-1byteu": (8000, "stereo", 800),
        "test-8000Hz-le-3ch-5S-24bit": (8000, "3 channels", 5),
    }
    separate(shared_data / "formats", "--method", "online-nmf")
    for name, shape in shapes.items():
        with open_audio(tmp_path / "stems" / name / "vocals.wav") as reader:
            assert (reader.sample_rate, reader.layout, sum(b.shape[1] for b in reader.blocks())) == shape
