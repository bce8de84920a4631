from pathlib import Path

import pytest

from streamsep.errors import FileError
from streamsep.files.instrument_file import load_instruments, save_instruments
from streamsep.jobs.instrument_stems import separate_instruments

VERSION_1 = Path(__file__).with_name("version-1.json")


def test_a_stored_version_1_file_still_separates(duet):
    stems = separate_instruments(duet.mix, duet.sample_rate, load=VERSION_1)
    assert duet.worst_sdr_db(stems.instruments) > 12


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_loading_and_saving_loses_nothing(encoding, tmp_path):
    (tmp_path / "edited.json").write_text(VERSION_1.read_text(), encoding=encoding, newline="\r\n")
    save_instruments(tmp_path / "again.json", load_instruments(tmp_path / "edited.json"))
    assert (tmp_path / "again.json").read_text() == VERSION_1.read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "has version 2"),
        ('"version": 1', '"version": "1"', "without quotes"),
        ("streamsep-instruments", "other", "not a file of instruments"),
        ('"instruments"', '"stems"', "must be a list"),
        ("185.5", "185,5", "line 21 is not valid JSON"),
        ("185.5", "NaN", 'instrument 2: "pitch_hz"'),
        ("185.5", "9" * 400, 'instrument 2: "pitch_hz"'),
        ("-6.02", '"loud"', 'instrument 1: "harmonics_db"'),
        ("-6.02,", "", "different numbers of harmonics"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_file_is_named_with_the_cause(old, new, message, tmp_path):
    (tmp_path / "damaged.json").write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(FileError, match=f"damaged.json: .*{message}"):
        load_instruments(tmp_path / "damaged.json")


def test_other_files_are_refused(duet_file, tmp_path):
    for path in (duet_file, tmp_path, tmp_path / "missing.json"):
        with pytest.raises(FileError, match=path.name):
            load_instruments(path)
