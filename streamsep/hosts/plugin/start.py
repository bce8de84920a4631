"""The engine's process. plugins/effect/system.h gives its command line.

It is run as a file, since the package need not be on the path that Python has without the user's variables.
"""

import ctypes
import os
import sys
import threading
import time
from pathlib import Path

_LOOK_FOR_HOST_EVERY_S = 0.25
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main(host_process: int, size_bytes: int, *handles: int) -> None:
    # Before the imports, which take a second, and may compile.
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetDllDirectoryW(None)  # the host's is inherited
    else:
        last_open = max(int(path.name) for path in Path("/dev/fd").iterdir())
        os.closerange(max(handles) + 1, last_open + 1)  # the host's devices and files
        threading.Thread(target=_end_with, args=(host_process,), daemon=True).start()
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    script = Path(__file__).absolute()
    os.chdir(script.anchor)
    if (packages := str(script.parents[3])) not in sys.path:
        sys.path.insert(0, packages)

    from streamsep.errors import StreamsepError
    from streamsep.hosts.plugin.connection import Connection
    from streamsep.hosts.plugin.priority import Priority
    from streamsep.hosts.plugin.worker import serve

    try:
        serve(Connection(host_process, size_bytes, *handles), Priority(host_process))
    except StreamsepError as error:
        sys.exit(f"streamsep: {error}")


def _end_with(host_process: int) -> None:
    while os.getppid() == host_process:
        time.sleep(_LOOK_FOR_HOST_EVERY_S)
    os._exit(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
