import asyncio

from centricomp_fit.service.batching import Batcher


def ask_all(solve, requests):
    async def run():
        batcher = Batcher(solve)
        return await asyncio.gather(*(batcher.ask(*request) for request in requests), return_exceptions=True)

    return asyncio.run(run())


def test_waiting_requests_with_one_key_share_a_call():
    calls = []

    def solve(key, items):
        calls.append(items)
        return [key * item for item in items]

    assert ask_all(solve, [(10, 1), (100, 2), (10, 3)]) == [10, 200, 30]
    assert sorted(calls) == [[1, 3], [2]]


def test_an_item_that_breaks_the_call_fails_alone():
    first, broken, last = ask_all(lambda key, items: [key / item for item in items], [(6, 2), (6, 0), (6, 3)])
    assert (first, type(broken), last) == (3, ZeroDivisionError, 2)
