"""Running jobs here, or in worker processes. Whatever goes wrong with a job fails that job alone."""

import multiprocessing
import multiprocessing.connection
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from streamsep.errors import OUT_OF_MEMORY, StreamsepError, is_out_of_memory
from streamsep.files.atomic import missing_folders, remove_unfinished
from streamsep.jobs.task import Failure, Outcome, Progress, Task
from streamsep.text import printable

BatchProgress = Callable[[int, float], object]  # a job's index, and the fraction of it that is done

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def attempt(job: Task, progress: Progress = lambda fraction: None) -> Outcome:
    """Run one job on one BLAS thread, in whatever process this is, and turn any error into a Failure."""
    import threadpoolctl

    # The variables reach libraries that load later, and threadpoolctl those that are loaded already.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    try:
        with threadpoolctl.threadpool_limits(1):
            return job.run(progress)
    except StreamsepError as error:
        cause = str(error)
    except Exception as error:
        surprise = " ".join(f"{type(error).__name__}: {error}".split())
        cause = OUT_OF_MEMORY if is_out_of_memory(error) else surprise
    name = printable(f"{job.source}: ")
    return Failure(name + cause.removeprefix(name))


def run_here(jobs: Sequence[Task], progress: BatchProgress) -> Iterator[tuple[int, Outcome]]:
    """Yield each job's index and outcome."""
    for index, job in enumerate(jobs):
        yield index, attempt(job, partial(progress, index))


def run_in_processes(
    jobs: Sequence[Task], progress: BatchProgress, count: int
) -> Iterator[tuple[int, Outcome]]:
    """Like `run_here`, in the order of finishing. A worker that dies fails its job and is replaced.

    (In a ProcessPoolExecutor, one death fails every job.)
    """
    waiting = sorted(range(len(jobs)), key=lambda index: source_bytes(jobs[index]))  # the longest go first
    workers: list[_Worker] = []
    try:
        while True:
            while waiting and len(workers) < count:
                workers.append(_Worker())
            for worker in workers:
                if waiting and worker.index is None:
                    index = waiting.pop()
                    worker.begin(index, jobs[index])
            busy = {worker.connection: worker for worker in workers if worker.index is not None}
            if not busy:
                return
            ready = multiprocessing.connection.wait(list(busy))
            for worker in (worker for connection, worker in busy.items() if connection in ready):
                assert worker.index is not None
                index = worker.index
                try:
                    message = worker.connection.recv()
                except (EOFError, OSError):
                    workers.remove(worker)
                    worker.stop()
                    message = Failure(f"{jobs[index].source}: its worker died, perhaps for lack of memory")
                if isinstance(message, float):
                    progress(index, message)
                else:
                    worker.index = None
                    yield index, message
    finally:
        for worker in workers:
            worker.stop()


def source_bytes(job: Task) -> int:
    """A stand-in for a job's length that costs no decoding. At least 1."""
    try:
        return max(1, Path(job.source).stat().st_size)
    except OSError:
        return 1


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking is unsafe beside the progress bar's thread
        self.connection, theirs = context.Pipe()
        self.index: int | None = None
        self._new_folders: dict[Path, list[Path]] = {}  # for each output of its job
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        # Ctrl-C is for the parent, which then stops its workers. Except on Windows, they inherit this.
        on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, on_interrupt)
        theirs.close()

    def begin(self, index: int, job: Task) -> None:
        self.index = index
        self._new_folders = {path: missing_folders(path) for path in job.outputs}
        with suppress(OSError):  # a dead worker is noticed when its answer is awaited
            self.connection.send(job)

    def stop(self) -> None:
        """The tidying is done here: on Windows, or short of memory, a worker ends with no chance to."""
        self._process.kill()
        self._process.join()
        self.connection.close()
        if self.index is not None:
            for path, new_folders in self._new_folders.items():
                remove_unfinished(path, new_folders)


def _serve(connection: multiprocessing.connection.Connection) -> None:
    def report(fraction: float) -> None:
        try:
            connection.send(float(fraction))
        except OSError:
            raise SystemExit from None  # unwinds, which removes the unfinished files

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError, SystemExit):  # the parent has gone, or has no more work
        while True:
            connection.send(attempt(connection.recv(), report))
    os._exit(0)  # nothing is left to save, and tearing down the compiler takes a while
