"""A Dask cluster behind the same executor interface as local cores."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from rhfsp_core.model.errors import InputError

CONNECT_SECONDS = 15


class SchedulerLostError(Exception):
    pass


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    """Dask runs a dead worker's tasks again elsewhere. What it cannot get over is raised as SchedulerLostError."""
    client = _connected(address)
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    try:
        _require_package(client)
        yield client.get_executor(pure=False)
    except KilledWorker:
        raise SchedulerLostError("Dask workers died again and again on one run; they may lack memory.") from None
    except Exception as error:
        # A closed client raises several kinds of error, and one that is reconnecting cancels what it had.
        if client.status == "running" and not isinstance(error, CancelledError | FutureCancelledError | OSError):
            raise
        raise SchedulerLostError(f"The Dask scheduler at {address} stopped, or cancelled the runs.") from None
    finally:
        client.close()


def _connected(address: str) -> Any:
    try:
        from distributed import Client

        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ImportError:
        raise InputError.at(
            "--scheduler", "Dask is not installed.", 'Install the extra: pip install ".[cluster]".'
        ) from None
    except (OSError, ValueError) as error:
        raise InputError.at(
            "--scheduler", f"No Dask scheduler answers at {address} ({error}).", "Check the address."
        ) from None


def _require_package(client: Any) -> None:
    """The scheduler unpickles tasks too."""
    found = {"the scheduler": client.run_on_scheduler(find_spec, "rhfsp_core")}
    found |= {f"the worker {name}": spec for name, spec in client.run(find_spec, "rhfsp_core").items()}
    if lacking := [name for name, spec in found.items() if not (spec and spec.origin)]:
        raise InputError.at(
            "--scheduler",
            f"This program is not installed on {', '.join(lacking[:3])}.",
            'Install it with pip install ".[cluster]" on the scheduler and on every worker.',
        )
