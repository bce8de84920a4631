import shutil
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import streamsep
from streamsep.errors import CancelledError, FileError, SettingError
from streamsep.files.formats import FORMATS
from streamsep.files.reading import read_audio
from streamsep.files.tags import Tags, read_tags
from streamsep.files.writing import write_audio
from streamsep.jobs.receipts import digest
from streamsep.jobs.stems import separate_file
from tests.files.media_files import RATE, cover, cut, files_in, load, music, save, small_song


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return small_song(tmp_path / "song.wav")


def test_stems_are_those_of_the_array_interface_and_sum_to_the_input(tmp_path, song):
    mix = song.mix[:, : 2 * RATE + 17]
    result = streamsep.separate_file(save(tmp_path / "song.wav", mix), tmp_path / "out")
    assert files_in(tmp_path / "out") == ["song/accompaniment.wav", "song/vocals.wav"]
    assert (result.skipped, result.gain_db, result.notes) == (False, 0, ())
    np.testing.assert_allclose(load(result.vocals), streamsep.separate(mix, RATE).vocals, atol=1e-4)
    np.testing.assert_allclose(load(result.vocals) + load(result.accompaniment), mix, atol=1e-6)


def test_tags_carry_over_to_both_stems(tmp_path):
    tags = Tags({"title": "夜", "artist": "Été", "album": "One", "lyrics": "la\nla"}, cover("jpeg"))
    write_audio(tmp_path / "song.mp3", music(0.3), RATE, tags=tags)
    result = separate_file(tmp_path / "song.mp3", tmp_path, format="m4a")
    assert read_tags(result.vocals) == read_tags(result.accompaniment) == tags


def test_stems_written_in_separate_runs_are_lowered_alike(tmp_path):
    mix = 12 * music(0.5)
    path = save(tmp_path / "loud.wav", mix)
    first, second = (
        separate_file(path, tmp_path, stem=s, format="flac") for s in ("vocals", "accompaniment")
    )
    assert first.accompaniment is second.vocals is None
    assert first.gain_db == second.gain_db < 0
    assert first.notes == (f"{path}: lowered both stems by {-first.gain_db:.1f} dB to avoid clipping",)
    total = load(first.vocals) + load(second.accompaniment)
    np.testing.assert_allclose(total, mix * 10 ** (first.gain_db / 20), atol=1e-5)


@pytest.mark.parametrize("format", ["wav", "flac"])
def test_progress_rises_to_one(source, format):
    fractions = []
    separate_file(small_song(source, seconds=9), format=format, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1], fractions.count(1)) == (0, 1, 1)
    assert any(0.2 < fraction < 0.8 for fraction in fractions)


@pytest.mark.parametrize("when", [0.1, 0.85], ids=["separating", "encoding"])
def test_cancelling_leaves_nothing(source, tmp_path, when):
    cancel = threading.Event()
    with pytest.raises(CancelledError):
        separate_file(
            source, format="flac", cancel=cancel, progress=lambda done: done > when and cancel.set()
        )
    assert list(tmp_path.iterdir()) == [source]


def test_a_failed_overwrite_keeps_the_old_stems(source):
    vocals = separate_file(source).vocals
    before = vocals.read_bytes()
    with pytest.raises(ZeroDivisionError):
        separate_file(source, start_s=0.1, overwrite=True, progress=lambda done: done and 1 / 0)
    assert vocals.read_bytes() == before
    assert files_in(vocals.parent) == ["accompaniment.wav", "vocals.wav"]


def test_a_file_found_to_be_cut_off_leaves_no_stems(tmp_path):
    path = cut(save(tmp_path / "song.flac", music(1), subtype="PCM_16", format="FLAC"), 0.8)
    with pytest.raises(FileError, match="cut off"):
        separate_file(path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("format", FORMATS)
def test_a_rerun_skips_finished_stems_and_writes_only_what_is_missing(source, format):
    first = separate_file(source, format=format)
    inode, audio = first.vocals.stat().st_ino, read_audio(first.accompaniment)[0]
    assert separate_file(source, format=format).skipped
    first.accompaniment.unlink()
    assert not separate_file(source, format=format).skipped
    assert first.vocals.stat().st_ino == inode
    np.testing.assert_array_equal(read_audio(first.accompaniment)[0], audio)


@pytest.mark.parametrize("format", ["wav", "flac", "mp3"])
def test_a_stem_that_was_cut_short_is_made_again(source, format):
    vocals = separate_file(small_song(source, seconds=4), format=format).vocals
    whole = vocals.read_bytes()
    cut(vocals, 0.8)
    assert not separate_file(source, format=format).skipped
    assert vocals.read_bytes() == whole


def test_results_that_were_copied_with_their_input_are_still_finished(source):
    separate_file(source)
    shutil.copytree("stems", "moved/stems", copy_function=shutil.copyfile)
    assert separate_file(shutil.copyfile(source, "moved/song.wav"), "moved/stems").skipped


@pytest.mark.parametrize(
    "change", [{"method": "online-nmf"}, {"bit_depth": 16}, {"start_s": 0.1}, {"duration_s": 0.1}]
)
def test_other_settings_are_neither_skipped_nor_written_over(source, change):
    vocals = separate_file(source).vocals
    before = vocals.read_bytes()
    with pytest.raises(FileError, match="was made with other settings"):
        separate_file(source, **change)
    assert vocals.read_bytes() == before
    assert not separate_file(source, overwrite=True, **change).skipped
    assert separate_file(source, **change).skipped


def test_the_settings_of_a_method_count_too(source):
    separate_file(source, method="component-nmf", components=8)
    assert separate_file(source, method="component-nmf", components=np.int64(8)).skipped
    with pytest.raises(FileError, match="other settings"):
        separate_file(source, method="component-nmf", components=9)


@pytest.mark.parametrize("format", ["wav", "flac"])
def test_another_song_of_the_same_name_and_size_gets_no_share_of_the_folder(source, format):
    separate_file(source)
    with pytest.raises(FileError, match="was made from a different file"):
        separate_file(small_song(source, seed=1), format=format)
    separate_file(source, format=format, overwrite=True)
    assert separate_file(source, format=format).skipped


def test_a_file_that_streamsep_did_not_write_is_kept(source, tmp_path):
    before = small_song(tmp_path / "stems/song/vocals.wav").read_bytes()
    with pytest.raises(FileError, match=r"vocals\.wav exists"):
        separate_file(source)
    assert (tmp_path / "stems/song/vocals.wav").read_bytes() == before


def test_the_input_is_never_overwritten(tmp_path):
    path = small_song(tmp_path / "vocals" / "vocals.wav")
    before = path.read_bytes()
    with pytest.raises(FileError, match="is an input"):
        separate_file(path, tmp_path, overwrite=True)
    assert path.read_bytes() == before


@pytest.mark.parametrize("wrong", [{"stem": "drums"}, {"method": "magic"}, {"format": "aiff"}, {"colour": 1}])
def test_wrong_arguments_are_refused_before_anything_is_written(source, tmp_path, wrong):
    with pytest.raises(SettingError):
        separate_file(source, **wrong)
    assert list(tmp_path.iterdir()) == [source]


def test_memory_does_not_grow_with_length(tmp_path):
    def peak_bytes(seconds):
        path = save(tmp_path / "song.flac", music(seconds), subtype="PCM_16", format="FLAC")
        tracemalloc.start()
        try:
            separate_file(path, tmp_path, method="online-nmf", format="flac", overwrite=True)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak_bytes(0.1)  # imports
    assert peak_bytes(12) < peak_bytes(3) + 1e6  # nine more seconds of one stem would be 3 MB


def test_strength_is_that_of_separate(tmp_path):
    path = small_song(tmp_path / "a.wav", seconds=1)
    result = separate_file(path, tmp_path, method="online-nmf", strength=4, stem="instrumental")
    expected = streamsep.separate(load(path), 8000, "online-nmf", strength=4).accompaniment
    np.testing.assert_allclose(load(result.accompaniment), expected, atol=1e-5)
    with pytest.raises(SettingError, match="strength"):
        separate_file(path, tmp_path, strength=0)


def test_a_setting_may_be_a_path():
    assert digest({"repo": Path("models")}) == digest({"repo": "models"})
