"""Running jobs on a Dask cluster whose workers see the same files under the same paths."""

import dataclasses
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from streamsep.errors import SettingError, StreamsepError
from streamsep.jobs.job import Job
from streamsep.jobs.task import Failure, Outcome
from streamsep.jobs.workers import attempt

# mypy: disable-error-code="no-untyped-call"

_CONNECT_TIMEOUT_S = 10


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Outcome]]:
    """Yield each job's index and outcome, in the order of finishing.

    Dask gives the job of a worker that dies to another. That is safe: a job writes only what is missing.
    """
    try:
        import distributed
    except ImportError:
        raise StreamsepError("a cluster needs Dask: pip install distributed") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would bury the summary
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except ValueError:
        raise SettingError(f"{address!r} is not a scheduler's address, such as tcp://host:8786") from None
    except OSError:
        raise StreamsepError(f"{address}: no Dask scheduler answers there") from None
    with client:
        futures = client.map(attempt, [_with_absolute_paths(job) for job in jobs], pure=False)
        index_of = {future.key: index for index, future in enumerate(futures)}
        for future in distributed.as_completed(futures, loop=client.loop):
            index = index_of[future.key]
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = Failure(f"{jobs[index].source}: every worker that tried it died")
            except Exception as error:  # a lost scheduler, or a worker without streamsep
                cause = str(error).strip().partition("\n")[0] or type(error).__name__
                outcome = Failure(f"{jobs[index].source}: failed on the cluster: {cause}")
            yield index, outcome


def _with_absolute_paths(job: Job) -> Job:
    bases = {part: base.absolute() for part, base in job.bases.items()}
    return dataclasses.replace(job, source=Path(job.source).absolute(), bases=bases)
