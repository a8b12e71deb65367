"""Requests that wait for the same work are served by one call.

The engine costs nearly as much for one point as for a hundred. A batch is whatever arrived while
the one before it ran, or just after. A request to an idle service waits for nothing.
"""

import asyncio
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

from starlette.concurrency import run_in_threadpool

Key = TypeVar("Key", bound=Hashable)
PAUSE_SECONDS, PAUSES = 0.001, 8


class Batcher(Generic[Key]):
    """`solve` runs in a thread. It gives one answer for each item, or an exception in its place."""

    def __init__(self, solve: Callable[[Key, list[Any]], Sequence[Any]]) -> None:
        self._solve = solve
        self._waiting: dict[Key, list[tuple[Any, asyncio.Future]]] = {}
        self._tasks: dict[Key, asyncio.Task] = {}

    async def ask(self, key: Key, item: Any) -> Any:
        future = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(key, []).append((item, future))
        if key not in self._tasks:
            self._tasks[key] = asyncio.create_task(self._drain(key))
        if isinstance(answer := await future, Exception):
            raise answer
        return answer

    async def _drain(self, key: Key) -> None:
        try:
            while batch := self._waiting.pop(key, None):
                answers = await run_in_threadpool(self._answers, key, [item for item, _ in batch])
                for (_, future), answer in zip(batch, answers, strict=True):
                    if not future.done():  # its caller may have gone
                        future.set_result(answer)
                await self._gather(key)
        finally:
            del self._tasks[key]

    async def _gather(self, key: Key) -> None:
        """While requests keep arriving, let them: callers that were just answered often ask again."""
        seen = 0
        for _ in range(PAUSES):
            if (count := len(self._waiting.get(key, ()))) == seen:
                return
            seen = count
            await asyncio.sleep(PAUSE_SECONDS)

    def _answers(self, key: Key, items: list[Any]) -> Sequence[Any]:
        """If the whole call fails, each item is tried alone, so that only the guilty one fails."""
        try:
            return self._solve(key, items)
        except Exception as error:
            return [error] if len(items) == 1 else [self._answers(key, [item])[0] for item in items]
