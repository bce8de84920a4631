"""The engine's end of what plugins/effect/system.h opens: shared memory, and a bell each way.

Only a render rings, since a playing host's audio thread makes no system call.
"""

import ctypes
import sys

if sys.platform == "win32":
    import _winapi
    from ctypes import wintypes

    class Connection:
        """Copies the handles out of the host."""

        def __init__(self, host_process: int, size_bytes: int, *handles: int) -> None:
            host = _winapi.OpenProcess(_winapi.PROCESS_DUP_HANDLE, False, host_process)
            ourselves, access = _winapi.GetCurrentProcess(), _winapi.DUPLICATE_SAME_ACCESS
            mapping, self._our_bell, self._hosts_bell = (
                _winapi.DuplicateHandle(host, handle, ourselves, 0, False, access) for handle in handles
            )
            address = _winapi.MapViewOfFile(mapping, _winapi.FILE_MAP_WRITE, 0, 0, size_bytes)
            self.memory = (ctypes.c_char * size_bytes).from_address(address)

        def wait(self, timeout_s: float) -> bool:
            result = _winapi.WaitForSingleObject(self._our_bell, round(1000 * timeout_s))
            return result == _winapi.WAIT_OBJECT_0

        def ring(self) -> None:
            ctypes.windll.kernel32.SetEvent(wintypes.HANDLE(self._hosts_bell))

else:
    import mmap
    import os
    import select
    from contextlib import suppress

    class Connection:
        """Has inherited the descriptors."""

        def __init__(self, host_process: int, size_bytes: int, *handles: int) -> None:
            file, self._our_bell, self._hosts_bell = handles
            self.memory = (ctypes.c_char * size_bytes).from_buffer(mmap.mmap(file, size_bytes))

        def wait(self, timeout_s: float) -> bool:
            """Whether the host rang. Ends the process if it has gone."""
            if not select.select([self._our_bell], [], [], timeout_s)[0]:
                return False
            with suppress(ConnectionError):
                if os.read(self._our_bell, 4096):
                    return True
            sys.exit()

        def ring(self) -> None:
            with suppress(BlockingIOError, ConnectionError):
                os.write(self._hosts_bell, b"\0")
