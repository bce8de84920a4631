"""A VST3 host that makes exactly the calls that a test asks for. Functions go by their place in a table."""

import contextlib
import ctypes
import mmap
import os
import struct
from ctypes import CFUNCTYPE, POINTER, byref, c_double, c_int32, c_uint16, c_uint32, c_uint64, c_void_p
from pathlib import Path

import numpy as np
import psutil

from benchmarks.live_rig import wait_until
from streamsep.hosts.exchange.link import Link

PLAYING, RENDERING = 0, 2
SPEAKERS = {0: 0, 1: 1 << 19, 2: 3, 6: 63}
COMPONENT = bytes.fromhex("E831FF31F2D54301928EBBEE25697802")
PROCESSOR = bytes.fromhex("42043F99B7DA453CA569E79D9AAEC33D")
CONTROLLER = bytes.fromhex("DCD7BBE37742448DA874AACC979C759E")


def structure(**fields):
    return type("Structure", (ctypes.Structure,), {"_fields_": list(fields.items())})


Text = c_uint16 * 128
Setup = structure(mode=c_int32, format=c_int32, block=c_int32, rate=c_double)
Bus = structure(channels=c_int32, silent=c_uint64, samples=c_void_p)
BusInfo = structure(
    media=c_int32, direction=c_int32, channels=c_int32, name=Text, role=c_int32, flags=c_int32
)
ParameterInfo = structure(
    id=c_uint32,
    name=Text,
    short=Text,
    unit=Text,
    steps=c_int32,
    default=c_double,
    group=c_int32,
    flags=c_int32,
)
Block = structure(
    **dict.fromkeys(["mode", "format", "samples", "input_buses", "output_buses"], c_int32),
    **dict.fromkeys(
        ["inputs", "outputs", "changes", "changes_out", "events", "events_out", "time"], c_void_p
    ),
)


def decoded(text):
    return bytes(text).decode("utf-16-le").partition("\0")[0]


def call(target, place, *arguments, result=c_int32):
    table = ctypes.cast(target, POINTER(POINTER(c_void_p)))[0]
    return CFUNCTYPE(result)(table[place])(target, *arguments)


class HostObject:
    """Takes (function, result type, argument types...) for each function after the three that all have."""

    def __init__(self, *functions):
        self._functions = [CFUNCTYPE(result, c_void_p, *types)(code) for code, result, *types in functions]
        addresses = (ctypes.cast(function, c_void_p) for function in self._functions)
        self._table = (c_void_p * (3 + len(functions)))(None, None, None, *addresses)
        self._pointer = c_void_p(ctypes.addressof(self._table))
        self.address = ctypes.addressof(self._pointer)


def curve(number, points):
    def get_point(_, index, sample, value):
        sample[0], value[0] = points[index]
        return 0

    return HostObject(
        (lambda _: number, c_uint32),
        (lambda _: len(points), c_int32),
        (get_point, c_int32, c_int32, POINTER(c_int32), POINTER(c_double)),
    )


def storage(content):
    def read(_, address, count, counted):
        counted[0] = min(count, len(content))
        ctypes.memmove(address, bytes(content), counted[0])
        return 0

    def write(_, address, count, counted):
        content.extend(ctypes.string_at(address, count))
        counted[0] = count
        return 0

    return HostObject(*((code, c_int32, c_void_p, c_int32, POINTER(c_int32)) for code in (read, write)))


def shared_files():
    """This process's descriptors of the plugin's memory."""
    found = set()
    for path in Path("/proc/self/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            if str(path.readlink()).startswith("/memfd:streamsep"):
                found.add(path)
    return found


class Plugin:
    """One instance. Parameters go by name, and their values are in the units shown."""

    def __init__(self, bundle):
        library = ctypes.CDLL(str(next(bundle.glob("Contents/*/streamsep.so"))))
        library.GetPluginFactory.restype = c_void_p
        factory, info = c_void_p(library.GetPluginFactory()), ctypes.create_string_buffer(116)
        self._component, self._processor, self._controller = c_void_p(), c_void_p(), c_void_p()
        assert call(factory, 5, 0, info) == 0
        assert call(factory, 6, info.raw[:16], COMPONENT, byref(self._component)) == 0
        assert call(self._component, 3, None) == 0
        assert call(self._component, 0, PROCESSOR, byref(self._processor)) == 0
        assert call(self._component, 0, CONTROLLER, byref(self._controller)) == 0
        self.parameters, self.shared_file = {}, None
        for index in range(call(self._controller, 8)):
            parameter = ParameterInfo()
            assert call(self._controller, 9, index, byref(parameter)) == 0
            self.parameters[decoded(parameter.name)] = parameter

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        call(self._component, 4)
        assert [call(each, 2) for each in (self._controller, self._processor, self._component)] == [2, 1, 0]

    def buses(self, direction):
        infos = [BusInfo() for _ in range(call(self._component, 7, 0, direction))]
        for index, info in enumerate(infos):
            assert call(self._component, 8, 0, direction, index, byref(info)) == 0
        return [(decoded(info.name), info.channels, info.role) for info in infos]

    def arrange(self, channels_in, *channels_out):
        outputs = (c_uint64 * 2)(*(SPEAKERS[channels] for channels in channels_out))
        return call(self._processor, 3, byref(c_uint64(SPEAKERS[channels_in])), 1, outputs, 2) == 0

    def set_up(self, mode, rate=44100, block=512):
        before = shared_files()
        self.mode, self.block = mode, block
        status = call(self._processor, 7, byref(Setup(mode, 0, block, rate)))
        self.shared_file = next(iter(shared_files() - before), self.shared_file)
        return status == 0

    def start(self, mode, rate=44100, channels=2, block=512, **values):
        """A new stream, with every control at its default but for `values`."""
        assert call(self._component, 11, 0) == 0
        assert self.arrange(channels, channels, channels)
        assert self.set_up(mode, rate, block)
        for parameter in self.parameters.values():
            call(self._controller, 15, parameter.id, c_double(parameter.default))
        for name, value in values.items():
            self.set(name.replace("_", " "), value)
        assert call(self._component, 11, 1) == 0
        return self

    @property
    def latency(self):
        return call(self._processor, 6)

    def normalized(self, name, value):
        return call(self._controller, 13, self.parameters[name].id, c_double(value), result=c_double)

    def set(self, name, value):
        call(self._controller, 15, self.parameters[name].id, c_double(self.normalized(name, value)))

    def shown(self, name):
        number, text = self.parameters[name].id, Text()
        call(
            self._controller, 10, number, c_double(call(self._controller, 14, number, result=c_double)), text
        )
        return decoded(text)

    def type_in(self, name, text):
        number, value = self.parameters[name].id, c_double()
        understood = call(self._controller, 11, number, f"{text}\0".encode("utf-16-le"), byref(value)) == 0
        return understood and call(self._controller, 15, number, value) == 0

    def save(self):
        stream = storage(content := bytearray())
        assert call(self._component, 13, c_void_p(stream.address)) == 0
        return bytes(content)

    def load(self, content):
        stream = storage(content)
        return call(self._component, 12, c_void_p(stream.address)) == 0

    def process(self, block, points=None, rolling=True):
        """One block, in place. Returns (output and vocals, channels, samples), and notes the `status`."""
        (channels, count), points = block.shape, points or {}
        sound = np.stack([block, np.full_like(block, np.nan)]).astype(np.float32, order="C")
        rows = [(c_void_p * channels)(*(row.ctypes.data for row in bus)) for bus in sound]
        buses = (Bus * 2)(*(Bus(channels, 0, ctypes.addressof(bus)) for bus in rows))
        transport = ctypes.create_string_buffer(struct.pack("I", 2 * rolling), 128)
        data = Block(
            self.mode, 0, count, 1, 2, *[ctypes.addressof(buses)] * 2, time=ctypes.addressof(transport)
        )
        curves = [
            curve(self.parameters[name].id, [(at, self.normalized(name, value)) for at, value in course])
            for name, course in points.items()
        ]
        changes = HostObject(
            (lambda _: len(curves), c_int32), (lambda _, i: curves[i].address, c_void_p, c_int32)
        )
        data.changes = changes.address
        self.status = call(self._processor, 9, byref(data))
        return sound

    def stream(self, audio, jumps=(), after_block=lambda: None):
        """`jumps` holds (sample, name, from, to). The result is as late as the plugin makes it."""
        blocks = []
        for start in range(0, audio.shape[1], self.block):
            points = {}
            for at, name, *values in jumps:
                for sample, value in zip((at - 1, at), values, strict=True):
                    if start <= sample < start + self.block:
                        points.setdefault(name, []).append((sample - start, value))
            blocks.append(self.process(audio[:, start : start + self.block], points))
            after_block()
        return np.concatenate(blocks, axis=2)

    def aligned(self, audio, **options):
        """The whole result, less the latency that was reported."""
        return self.stream(np.pad(audio, ((0, 0), (0, self.latency))), **options)[..., self.latency :]

    def pacer(self, lead_samples=0):
        """A function that returns once the engine has caught up: real time, however busy the machine is."""
        with self.shared_file.open("r+b") as file:
            memory = mmap.mmap(file.fileno(), 0)
        link = Link((ctypes.c_char * len(memory)).from_buffer(memory))
        return lambda: wait_until(
            lambda: link.accompaniment.end >= link.music.end + lead_samples, "the engine to catch up"
        )

    def engine(self):
        """The process that shares this instance's memory, if there is one."""
        for child in psutil.Process().children():
            with contextlib.suppress(OSError):
                if os.path.samestat(Path(f"/proc/{child.pid}/fd/3").stat(), self.shared_file.stat()):
                    return child
        return None
