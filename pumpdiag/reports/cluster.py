"""Jobs on a Dask cluster. Each carries its station's files, so workers need no shared disk."""

import atexit
import tempfile
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import pumpdiag
from pumpdiag import language
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.folder import Folder
from pumpdiag.language import _
from pumpdiag.reports.job import Files, Job, Options, run_job
from pumpdiag.reports.kernel import Kernel, RunFailed
from pumpdiag.reports.store import named_files
from pumpdiag.reports.workers import Done

CONNECT_S, WORKER_WAIT_S = 10, 60
_worker = threading.local()


def pack(job: Job) -> tuple[str, Files, Options, int | None]:
    """A file from outside the station's folder travels under a name inside it."""
    folder, overrides = Folder(job.file.parent), dict(job.options.overrides)
    files = {job.file.name: folder.read(job.file.name)}
    inner: dict[str, str] = {}
    for key, names in named_files(job).items():
        for name in names:
            path = PureWindowsPath(name)
            if path.anchor or ".." in path.parts:
                inner.setdefault(name, f"_outside/{len(inner)}/{path.name}")
            files[inner.get(name, path.as_posix())] = folder.read(name)
        if inner.keys() & set(names):
            sent = [inner.get(name, name) for name in names]
            overrides[key] = sent[0] if len(sent) == 1 else sent
    return job.file.name, files, replace(job.options, overrides=overrides), job.row


def run_packed(name: str, files: Files, options: Options, row: int | None, version: str) -> Files:
    """On a worker, whose every thread keeps a kernel warm."""
    if version != pumpdiag.__version__:
        with language.speaking(options.lang):
            raise RunFailed(
                _(
                    "A worker has pumpdiag {theirs}, not {ours}. Install the same on all.",
                    theirs=pumpdiag.__version__,
                    ours=version,
                )
            )
    if not hasattr(_worker, "kernel"):
        _worker.kernel = Kernel()
        atexit.register(_worker.kernel.kill)
    with tempfile.TemporaryDirectory(prefix="pumpdiag") as folder:
        for each, data in files.items():
            path = Path(folder, *PurePosixPath(each).parts)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        return run_job(Job(Path(folder, name), options, row), _worker.kernel)


def run_on_cluster(address: str, jobs: Sequence[Job]) -> Iterator[Done]:
    """The scheduler gives the jobs of a worker that dies to another. Only a few wait there at a time."""
    try:
        from distributed import Client, KilledWorker, wait
    except ImportError:
        raise InputError(
            _('--cluster needs the cluster extra. In the pumpdiag folder, run: pip install ".[cluster]"')
        ) from None
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            _("No Dask scheduler answers at {address}. Check the address, and that it is running.", address=address)
        ) from None
    with client:
        waiting = iter(enumerate(jobs))
        sent: dict[Any, int] = {}
        while True:
            try:
                client.wait_for_workers(1, timeout=WORKER_WAIT_S)
                room = 2 * sum(client.nthreads().values()) + 1 - len(sent)
            except (OSError, RuntimeError, AttributeError):
                raise InputError(
                    _("The cluster at {address} has no worker left. Start one, and run again.", address=address)
                ) from None
            batch = list(islice(waiting, max(room, 0)))
            for at, job in batch:
                try:
                    sent[client.submit(run_packed, *pack(job), pumpdiag.__version__, pure=False)] = at
                except InputError as error:
                    yield at, error
            if not sent and not batch:
                return
            try:
                with client.as_current():
                    if sent:
                        wait(list(sent), timeout=5, return_when="FIRST_COMPLETED")
            except TimeoutError:
                continue
            for future in [each for each in sent if each.done()]:
                outcome: Files | Exception
                try:
                    outcome = future.result(timeout=WORKER_WAIT_S)
                except KilledWorker:
                    outcome = RunFailed(_("Its kernel died. The machine may have run out of memory."))
                except Exception as error:  # noqa: BLE001 - a station fails alone
                    outcome = error
                yield sent.pop(future), outcome
