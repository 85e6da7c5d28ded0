from collections import defaultdict

from hintcache.c_shim.cache import Cache
from hintcache.c_shim.errors import HintcacheError
from hintcache.c_shim.records import Access, Kind
from hintcache.c_shim.twins import Twin
from hintcache.c_shim.ways import Stack
from hintcache.policies.follow import Follow
from hintcache.policies.guarantee import Facts, way_bits
from hintcache.policies.mark0 import TAG_BITS

MISS = 1 << 16
"""One miss, in units of credit."""
MAX_EPS = 100
CREDIT_BITS = 32


class Shielded(Follow):
    """Evicts the newest 1-page, but acts as LRU in a set that has fallen behind LRU.

    A set earns 1 + `eps` for each miss of an LRU cache that runs in shadow, and pays 1 for each
    miss of its own but a writeback's, which fetches nothing. It may owe k. The proof of its
    bound is in docs/results.md.
    """

    name = "shielded"
    source = "hintcache"

    def __init__(self, eps: float = 0.02) -> None:
        if not 0 <= eps <= MAX_EPS:
            raise HintcacheError(f"eps must be from 0 to {MAX_EPS}, not {eps}")
        self.eps, self.income = eps, MISS + int(eps * MISS)

    def start(self, cache: Cache) -> None:
        super().start(cache)
        self.ways = cache.ways
        self.shadow = defaultdict[int, Stack](Stack)  # of lines
        self.credit = defaultdict[int, int](int)

    def on_hit(self, set: int, way: int, access: Access) -> None:
        super().on_hit(set, way, access)
        shadow = self.shadow[set]
        if access.line not in shadow:
            self.credit[set] += self.income
            if len(shadow) == self.ways:
                shadow.discard(shadow.oldest())
        shadow.push(access.line)

    def find_victim(self, set: int, access: Access) -> int:
        if self.credit[set] >= -self.ways * MISS:
            return super().find_victim(set, access)
        return self.order[set].oldest()

    def on_fill(self, set: int, way: int, access: Access) -> None:
        if access.kind != Kind.WRITEBACK:
            self.credit[set] -= MISS
        self.on_hit(set, way, access)

    def bound(self, facts: Facts) -> float:
        lru = facts.k * facts.opt if facts.lru is None else facts.lru
        filled = facts.opt if facts.filled is None else facts.filled
        return (1 + self.eps) * lru + 2 * filled + facts.writebacks

    def twin(self) -> Twin:
        return Twin(self.name, (self.income,))

    def state_bits(self, cache: Cache) -> int:
        return super().state_bits(cache) + cache.sets * (
            cache.ways * (way_bits(cache) + TAG_BITS) + CREDIT_BITS
        )
