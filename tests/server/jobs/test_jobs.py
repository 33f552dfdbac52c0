"""Child processes, the slots that keys share, and work that several callers wait for."""

import asyncio
import os
import signal
import socket
import time
from contextlib import closing

import numpy as np
import pytest

from matroid_server.errors import CallerGone, InputError
from matroid_server.jobs import offload as offloading
from matroid_server.jobs.messages import Packed
from matroid_server.jobs.offload import Lane, Offload, Requester, SharedWork
from matroid_server.jobs.pool import Job, Pool
from matroid_server.names import check_name

ENDLESS = Job(time.sleep, (3600,))


@pytest.fixture(scope="module")
def runner():
    with asyncio.Runner() as running:
        yield running


@pytest.fixture(scope="module")
def offload(runner):
    children = Offload(Pool(os.getcwd, 600))
    yield children
    children.close()


@pytest.fixture
def do(runner, offload):
    return lambda job: runner.run(offload.in_child("key", job, Lane.ANSWERING))


def test_large_values_go_to_a_child_and_back(do):
    numbers, content = np.arange(300_000), os.urandom(300_000)
    assert (do(Job(np.add, (1,), Packed.of(numbers))) == numbers + 1).all()
    assert do(Job(bytes.upper, (content,))) == content.upper()


def test_a_child_is_never_asked_about_the_subject_before(do):
    subjects = [Packed.of([0] * length) for length in (1, 2)]
    assert [do(Job(len, (), subjects[i])) for i in (0, 1, 1, 0)] == [1, 2, 2, 1]


def test_a_refusal_a_failure_and_a_death_each_reach_the_caller_and_no_later_job(do):
    with pytest.raises(InputError, match="not a valid name"):
        do(Job(check_name, ("",)))
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        do(Job(divmod, (1, 0)))
    with pytest.raises(RuntimeError, match="died"):
        do(Job(os._exit, (1,)))
    assert do(Job(os.getpid, ())) != os.getpid()


def test_one_keys_endless_jobs_leave_room_for_its_quick_ones_and_for_other_keys(runner, offload):
    async def scene():
        endless = [
            asyncio.create_task(offload.in_child("greedy", ENDLESS, Lane.ANSWERING))
            for _ in range(offloading._LONG_QUERIES + 1)
        ]
        await asyncio.sleep(0)
        slow = Job(time.sleep, (2 * offloading._QUICK_SECONDS,))
        async with asyncio.timeout(120):
            assert await offload.in_child("greedy", Job(abs, (-1,)), Lane.ANSWERING) == 1
            await offload.in_child("greedy", slow, Lane.UPLOADING)
            await offload.in_child("other", slow, Lane.ANSWERING)
        assert all(task.cancel() for task in endless)
        await asyncio.wait(endless)

    runner.run(scene())


def test_a_socket_stays_open_until_the_fork_server_has_it_even_if_its_job_is_cancelled(
    runner, monkeypatch
):
    sent, send_fds = [], socket.send_fds

    def recording(control, data, descriptors):
        sent.append((descriptors[0], os.fstat(descriptors[0])))
        return send_fds(control, data, descriptors)

    async def scene():
        os.kill(fork_server.pid, signal.SIGSTOP)
        taking = asyncio.create_task(pool.take(None))
        while not sent:
            await asyncio.sleep(0)
        taking.cancel()
        await asyncio.wait([taking])
        assert os.path.samestat(os.fstat(sent[0][0]), sent[0][1])
        fork_server.kill()
        return await pool.do(await pool.take(None), Job(abs, (-1,)))

    monkeypatch.setattr(socket, "send_fds", recording)
    with closing(Pool(os.getcwd, 600)) as pool:
        fork_server = pool._fork_server._process
        assert runner.run(scene()) == 1


def test_a_system_without_fork_has_children_too(runner):
    async def pids():
        return [await pool.do(await pool.take(None), Job(os.getpid, ())) for _ in range(2)]

    pool = Pool(os.getcwd, 600, fork=False)
    first, second = runner.run(pids())
    pool.close()
    assert first == second != os.getpid()


@pytest.mark.parametrize(("pause", "starts"), [(0, 1), (0.2, 2)])
def test_work_outlives_its_caller_only_for_a_prompt_retry(runner, monkeypatch, pause, starts):
    monkeypatch.setattr(offloading, "_WAIT_FOR_RETRY_SECONDS", 0.1)
    shared, started = SharedWork(), []

    async def work():
        started.append(asyncio.current_task())
        await asyncio.sleep(0.3)
        return "answers"

    async def scene():
        with pytest.raises(CallerGone):
            await shared.result("request", Requester("key", lambda: asyncio.sleep(0)), work)
        if pause:
            await asyncio.sleep(pause)
        return await shared.result("request", Requester("key", asyncio.Event().wait), work)

    assert runner.run(scene()) == "answers"
    assert [task.cancelled() for task in started] == [True] * (starts - 1) + [False]
