"""Running tasks on a `dask.distributed` cluster, which is imported only when one is asked for."""

import math
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from qmitten._base.errors import InputError, first_line
from qmitten._base.executors import Executor, Item, Result, Threads
from qmitten._base.parallel import in_order
from qmitten._native import StopFlag

if TYPE_CHECKING:
    from distributed import Client

# The address of a Dask scheduler, the file that it wrote, or a client of one.
Scheduler: TypeAlias = "str | Client | Executor | None"

_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 2
_LOOKAHEAD = 8


@contextmanager
def open_executor(scheduler: Scheduler, threads: int) -> Iterator[Executor]:
    """The cluster of `scheduler`, or with None so many threads."""
    if scheduler is None or isinstance(scheduler, Executor):
        yield scheduler or Threads(threads)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'qmitten[cluster]'") from None
    if isinstance(scheduler, Client):
        yield Cluster(scheduler)
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"The scheduler must be an address or a Dask client, not {scheduler!r}.")
    is_file = scheduler.lower().endswith(".json")
    if is_file and not Path(scheduler).is_file():
        raise InputError(f"There is no scheduler file {scheduler}. Has the scheduler started?")
    place = {"scheduler_file" if is_file else "address": scheduler.strip()}
    try:
        client = Client(**place, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler}: {first_line(error).rstrip('.')}. "
            "An address looks like tcp://HOST:8786."
        ) from None
    with closing(client):
        yield Cluster(client)


class Cluster(Executor):
    """Dask runs the tasks of a lost worker again elsewhere."""

    def __init__(self, client: "Client") -> None:
        self._client: Any = client
        self._counted = -math.inf, 1

    @property
    def workers(self) -> int:
        if time.monotonic() - self._counted[0] > _SECONDS_BETWEEN_COUNTS:
            with _cluster_errors():
                self._counted = time.monotonic(), max(1, sum(self._client.nthreads().values()))
        return self._counted[1]

    def map(
        self,
        work: Callable[[Item, StopFlag], Result],
        items: Iterable[Item],
        *,
        deadline: float = math.inf,
    ) -> AbstractContextManager[Iterator[Result]]:
        return closing(self._results(work, items, deadline))

    def _results(
        self, work: Callable[[Item, StopFlag], Result], items: Iterable[Item], deadline: float
    ) -> Generator[Result]:
        name = f"qmitten{uuid.uuid4().hex}"
        sent: set[Any] = set()
        # As a task and not scattered data, it can be made again when its workers are lost.
        with _cluster_errors(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            parts = pickle.dumps(work), metadata.version("qmitten")
            parcel = self._client.submit(_Parcel, *parts, key=f"parcel-{name}")

        def hand_over(task: Any, future: Future[Result]) -> None:
            try:
                with _cluster_errors():
                    future.set_result(task.result())
            except BaseException as error:
                future.set_exception(error)
            sent.discard(task)

        def submit(number: int, item: Item) -> Future[Result]:
            with _cluster_errors():
                task = self._client.submit(
                    _Parcel.run, parcel, pickle.dumps(item), key=(name, number), priority=-number
                )
            sent.add(task)
            future: Future[Result] = Future()
            task.add_done_callback(partial(hand_over, future=future))
            return future

        try:
            futures = (submit(number, item) for number, item in enumerate(items))
            # Twice the threads, so that each has its next task at hand.
            yield from in_order(futures, lambda: 2 * self.workers, deadline, _LOOKAHEAD)
        finally:
            for task in [*sent, parcel]:
                task.release()


class _Parcel:
    """The work of one map. It travels as bytes, and each worker sets it up once."""

    def __init__(self, pickled: bytes, version: str) -> None:
        self._parts, self._lock = (pickled, version), threading.Lock()
        self._work: Any = None

    def run(self, item: bytes) -> Any:
        pickled, version = self._parts
        with self._lock:
            if self._work is None:
                if (own := metadata.version("qmitten")) != version:
                    raise InputError(f"A worker has qmitten {own}. Install {version} there too.")
                self._work = pickle.loads(pickled)
        return self._work(pickle.loads(item), StopFlag())

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, self._parts


@contextmanager
def _cluster_errors() -> Iterator[None]:
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"The cluster lacks {error.name}. Install qmitten for the scheduler and every worker."
        ) from None
    except KilledWorker:
        raise InputError("A task keeps ending its workers. Do they have enough memory?") from None
    except (CancelledError, ClosedClientError, OSError) as error:
        raise InputError(
            f"The cluster was lost ({type(error).__name__}). What was saved is kept: run the "
            "command again to go on."
        ) from None
