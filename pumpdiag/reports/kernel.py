"""A warm Jupyter kernel that runs one notebook after another through papermill."""

import logging
import os
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.exceptions import PapermillExecutionError

from pumpdiag.inputs.errors import own_fault
from pumpdiag.language import _

RUNS_BEFORE_RESTART = 250
_LONGEST_SOCKET_PATH = 90
_REMOVAL_TRIES, _REMOVAL_PAUSE_S = 20, 0.1
# Forget the last notebook: its variables, its outputs, its widgets and the traceback of its failure.
_FORGET = """
import sys, ipywidgets
ipywidgets.Widget.close_all()
sys.last_traceback = sys.last_value = sys.last_exc = None
get_ipython().reset(new_session=True)
"""
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class RunFailed(Exception):
    """A notebook that did not run to its end. The message says why."""


class _Manager(AsyncKernelManager):
    """It remembers its clients, whose sockets papermill leaves open on a kernel that it does not own."""

    def client(self, **kwargs: Any) -> Any:
        self.clients.append(client := super().client(**kwargs))
        return client

    clients: list[Any]


def _use_selector_loop() -> None:
    """Give this thread an event loop that zmq can use. With Windows's default loop, zmq prints a warning."""
    ensure_event_loop(prefer_selector_loop=True)


def _remove(folder: tempfile.TemporaryDirectory[str]) -> None:
    """Windows holds a process's folder for a moment after the process is killed."""
    for _try in range(_REMOVAL_TRIES):
        folder.cleanup()
        if not Path(folder.name).exists():
            return
        time.sleep(_REMOVAL_PAUSE_S)


class Kernel:
    """Use it from one thread. Only `kill` may come from another."""

    def __init__(self) -> None:
        self._manager: _Manager | None = None
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._runs = 0
        self._retired = False

    def _start(self) -> _Manager:
        self._folder = tempfile.TemporaryDirectory(prefix="pumpdiag", ignore_cleanup_errors=True)
        folder = Path(self._folder.name)
        # With no kernel folders, "python3" is this interpreter. Parallel kernels race for TCP ports, but not for files.
        manager = _Manager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), connection_file=str(folder / "kernel.json")
        )
        if os.name == "posix" and len(str(folder)) < _LONGEST_SOCKET_PATH:
            manager.transport, manager.ip = "ipc", str(folder / "ipc")
        manager.clients = []
        self._manager, self._runs = manager, 0
        threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
        # What a killed kernel leaves in its temporary folder is then removed with this one.
        own_folders = dict.fromkeys(("IPYTHONDIR", "TMPDIR"), str(folder))
        run_sync(manager.start_kernel)(
            extra_arguments=["--HistoryManager.enabled=False", "--InteractiveShell.cache_size=0"],
            env=threads | dict(os.environ) | own_folders | {"TQDM_DISABLE": "1"},
            cwd=str(folder),  # so that no file of the user's is imported in place of a library
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        return manager

    def run(self, notebook: NotebookNode, parameters: dict[str, Any], timeout_s: float) -> NotebookNode:
        _use_selector_loop()
        if self._manager and (self._runs >= RUNS_BEFORE_RESTART or not run_sync(self._manager.is_alive)()):
            self.close()
        if self._retired:
            raise RunFailed(_("The run was stopped."))
        manager = self._manager or self._start()
        self._runs += 1
        late = threading.Event()

        def give_up() -> None:
            late.set()
            self.kill(for_good=False)

        watchdog = threading.Timer(min(timeout_s, threading.TIMEOUT_MAX), give_up)
        watchdog.daemon = True
        watchdog.start()
        try:
            if self._retired:
                raise DeadKernelError
            return self._execute(manager, notebook, parameters)
        except PapermillExecutionError as error:
            if error.ename == "InputError":
                raise RunFailed(error.evalue) from None
            raise RunFailed(own_fault(error.ename, error.evalue)) from None
        except (DeadKernelError, RuntimeError):
            self.close()
            if late.is_set():
                raise RunFailed(
                    _("It did not finish in {seconds:g} s. Raise --timeout if its logs are long.", seconds=timeout_s)
                ) from None
            raise RunFailed(_("Its kernel died. The machine may have run out of memory.")) from None
        finally:
            watchdog.cancel()

    def _execute(self, manager: _Manager, notebook: NotebookNode, parameters: dict[str, Any]) -> NotebookNode:
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                parameters,
                kernel_name="python3",
                km=manager,
                progress_bar=False,
                request_save_on_cell_execute=False,
                store_widget_state=False,
                record_timing=False,
            )
        finally:
            while manager.clients:
                client = manager.clients.pop()
                if run_sync(manager.is_alive)():
                    client.execute(_FORGET, silent=True, store_history=False)
                client.stop_channels()
                if client.context is not manager.context:
                    client.context.destroy(linger=200)

    def kill(self, *, for_good: bool = True) -> None:
        self._retired |= for_good
        process = getattr(self._manager and self._manager.provisioner, "process", None)
        if process:
            process.kill()

    def close(self) -> None:
        manager, self._manager = self._manager, None
        try:
            if manager and manager.has_kernel:
                _use_selector_loop()
                run_sync(manager.shutdown_kernel)(now=True)
        finally:
            if self._folder:
                _remove(self._folder)
