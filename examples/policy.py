"""hintcache run TRACE -p examples/policy.py:Clock --hints oracle"""

import hintcache


class Clock(hintcache.Policy):
    """CLOCK (Corbató, 1968), in which only a hint of 0 earns the second chance."""

    def start(self, cache):
        self.ways = cache.ways
        self.hand = [0] * cache.sets
        self.spared = [[False] * cache.ways for _ in range(cache.sets)]

    def on_hit(self, set, way, access):
        self.spared[set][way] = not access.hint

    def find_victim(self, set, access):
        while self.spared[set][self.hand[set]]:
            self.spared[set][self.hand[set]] = False
            self.hand[set] = (self.hand[set] + 1) % self.ways
        return self.hand[set]

    def on_fill(self, set, way, access):
        self.spared[set][way] = not access.hint
