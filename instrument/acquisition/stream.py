"""The one stream that viewers read. No viewer's code ever runs on the engine's threads."""

from collections import deque
from typing import TYPE_CHECKING, TypeAlias
from weakref import ref

from tauwall.instrument.acquisition.messages import Ending, Trace
from tauwall.instrument.runs.model import Event, Step

if TYPE_CHECKING:
    from tauwall.instrument.analysis import Result

Item: TypeAlias = "Trace | Event | Step | Result | Ending"

_MOST_NEWS = 2000


class Subscription:
    """A bounded queue. When it is full the oldest traces go, and `dropped` counts them.

    Traces never push out events, steps or results. Let go of it to unsubscribe.
    """

    def __init__(self, capacity: int) -> None:
        self.dropped = 0
        self._traces: deque[Item] = deque(maxlen=capacity)
        self._news: deque[Item] = deque(maxlen=_MOST_NEWS)

    def offer(self, item: Item) -> None:
        queue = self._traces if isinstance(item, Trace) else self._news
        self.dropped += len(queue) == queue.maxlen
        queue.append(item)

    def poll(self) -> list[Item]:
        """All that has come since the last call, traces first. Never waits."""
        return [queue.popleft() for queue in (self._traces, self._news) for _ in range(len(queue))]


class Stream:
    def __init__(self) -> None:
        self._subscribers: list[ref[Subscription]] = []

    def subscribe(self, capacity: int) -> Subscription:
        subscription = Subscription(capacity)
        self._subscribers = [*(old for old in self._subscribers if old()), ref(subscription)]
        return subscription

    def publish(self, item: Item) -> None:
        for subscriber in self._subscribers:
            if subscription := subscriber():
                subscription.offer(item)
