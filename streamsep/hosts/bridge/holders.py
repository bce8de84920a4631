"""Tells whether a Pedalboard, Chain or Mix still holds a plugin.

Those containers hold the C++ half of a plugin and let its Python half die, with its class and attributes.
To keep that alive for just as long, we read the use count of the std::shared_ptr between the two.
"""

import ctypes

from pedalboard import Chain, Plugin


class Holders:
    """Watches a plugin that is in no container yet. Valid for as long as the plugin's Python half lives.

    No container holds it while `count.value == count_when_free`.
    """

    def __init__(self, plugin: Plugin) -> None:
        # Where the count cannot be found, the plugin passes for held: a leak, but never a dead effect.
        self.count, self.count_when_free = ctypes.c_int32(1), 0
        # pybind11 starts an object with the C++ address and then the shared_ptr: that address again, and
        # its control block. GCC's, Clang's and Microsoft's all start the block with a vtable and the count.
        words = (ctypes.c_size_t * 3).from_address(id(plugin) + object.__basicsize__)
        address, shared_address, control_block = words
        if address != shared_address or not control_block:
            return
        count = ctypes.c_int32.from_address(control_block + ctypes.sizeof(ctypes.c_void_p))
        when_free = count.value
        probe = Chain([plugin])
        if count.value == when_free + len(probe):
            self.count, self.count_when_free = count, when_free
