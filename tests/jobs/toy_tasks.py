"""Work for a TextJob, in a module that a worker can import quickly."""

import time

from streamsep.files.atomic import atomic_path


def ask_for_all_memory(job, progress):
    return [bytes(1 << 60)]


def write_without_end(job, progress):
    with atomic_path(job.outputs[0]) as temporary:
        temporary.write_text("half")
        progress(0.5)
        time.sleep(600)
