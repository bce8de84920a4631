from dataclasses import replace

import pytest

from streamsep.errors import FileError
from streamsep.files.atomic import write_text
from streamsep.jobs.text_job import TextJob
from tests.files.media_files import small_song


def write_names(job, progress):
    for path in job.outputs:
        write_text(path, "written")
    return [path.name for path in job.outputs]


@pytest.fixture
def job(tmp_path):
    (tmp_path / "a.txt").write_text("la")
    outputs = (tmp_path / "out/a.lrc", tmp_path / "out/a.srt")
    job = TextJob(small_song(tmp_path / "a.wav"), outputs, write_names, {"words": True}, [tmp_path / "a.txt"])
    assert job.run(float).notes == ("a.lrc", "a.srt")
    return job


def test_a_rerun_writes_only_what_is_missing_and_keeps_edits(job):
    job.outputs[0].write_text("edited")
    assert job.run(float).skipped
    job.outputs[1].unlink()
    assert job.run(float).notes == ("a.srt",)
    assert job.outputs[0].read_text() == "edited"


def test_anything_else_in_the_way_is_replaced_only_on_request(job):
    with pytest.raises(FileError, match="was made with other settings"):
        replace(job, settings={"words": False}).run(float)
    job.other_inputs[0].write_text("la la")
    with pytest.raises(FileError, match="was made from a different file"):
        job.run(float)
    assert replace(job, overwrite=True).run(float).notes == ("a.lrc", "a.srt")
    assert job.run(float).skipped


def test_an_input_is_never_replaced(job):
    with pytest.raises(FileError, match="is an input"):
        replace(job, outputs=job.other_inputs, overwrite=True).run(float)
