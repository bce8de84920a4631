import os
import sys

import pytest

from streamsep.hosts.plugin.priority import Priority


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has it")
@pytest.mark.parametrize(("hosts_priority", "taken"), [(0, []), (70, [1, 0, 1])])
def test_real_time_is_taken_only_beside_a_real_time_host_that_plays(monkeypatch, hosts_priority, taken):
    asked = []
    monkeypatch.setattr(os, "sched_getparam", lambda thread: os.sched_param(hosts_priority))
    monkeypatch.setattr(os, "sched_setscheduler", lambda _, policy, level: asked.append((policy, *level)))
    priority = Priority(os.getpid())
    for playing in (True, True, False, False, True):
        priority.follow(playing)
    assert asked == [(os.SCHED_FIFO if level else os.SCHED_OTHER, level) for level in taken]
