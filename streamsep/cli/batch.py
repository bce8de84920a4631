"""A batch of jobs on the terminal: one bar, a line for each file, and a summary."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing

from streamsep.cli.progress import progress_bar, say
from streamsep.cli.signals import terminate_as_interrupt
from streamsep.jobs.task import AnyTask, Failure, Outcome, Task
from streamsep.jobs.workers import BatchProgress, run_here, run_in_processes, source_bytes

Cluster = Callable[[Sequence[AnyTask]], Iterator[tuple[int, Outcome]]]


def run_batch(
    jobs: Sequence[AnyTask],
    failures: Sequence[Failure],
    processes: int,
    *,
    verb: str,
    cluster: Cluster[AnyTask] | None = None,
) -> bool:
    """Run `jobs`, and return whether all went well. `failures` are those known beforehand.

    `verb` is for the summary, as in "3 separated".
    """
    failed = list(failures)
    inputs = len(jobs) + len(failed)
    skipped = 0
    sizes = [source_bytes(job) for job in jobs]
    fractions, total_bytes, done_bytes = [0.0] * len(jobs), sum(sizes), 0.0
    label = str(jobs[0].source) if len(jobs) == 1 else f"{len(jobs)} files"
    with terminate_as_interrupt(), progress_bar(label) as show:

        def advance(index: int, fraction: float) -> None:
            nonlocal done_bytes
            done_bytes += (fraction - fractions[index]) * sizes[index]
            fractions[index] = fraction
            show(done_bytes / total_bytes)

        with closing(_outcomes(jobs, advance, processes, cluster)) as outcomes:
            for index, outcome in outcomes:
                advance(index, 1.0)
                if isinstance(outcome, Failure):
                    failed.append(outcome)
                elif outcome.skipped:
                    skipped += 1
                else:
                    say(f"{jobs[index].source} -> {_where(jobs[index])}")
                for note in () if isinstance(outcome, Failure) else outcome.notes:
                    say(note)
    if inputs > 1:
        say(f"{inputs - skipped - len(failed)} {verb}, {skipped} skipped as finished, {len(failed)} failed")
    elif skipped:
        say(f"{label}: skipped, as it is finished in {_where(jobs[0])}")
    for failure in failed:
        say(f"Error: {failure.message}")
    return not failed


def _outcomes(
    jobs: Sequence[AnyTask], progress: BatchProgress, processes: int, cluster: Cluster[AnyTask] | None
) -> Generator[tuple[int, Outcome]]:
    if cluster and jobs:
        yield from cluster(jobs)
    elif min(processes, len(jobs)) > 1:
        yield from run_in_processes(jobs, progress, min(processes, len(jobs)))
    else:
        yield from run_here(jobs, progress)


def _where(job: Task) -> str:
    first, *others = job.outputs
    return ", ".join(
        [str(first), *(path.name if path.parent == first.parent else str(path) for path in others)]
    )
