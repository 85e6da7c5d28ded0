from collections import OrderedDict, defaultdict

from hintcache.c_shim.cache import Cache
from hintcache.c_shim.records import Kind
from hintcache.predictors.forecast import TICKS, Forecast, worth
from hintcache.predictors.predictor import BuiltinPredictor
from hintcache.predictors.reuse_model import ReuseModel

RENT, RENT_BY_HITS = 160, 192
"""What a way must earn in k/2 accesses, in 4096ths of a hit: if none hit, and more if all do."""
RIVAL_SHARE = 10
"""In sixteenths."""
RESIDENT_BITS = 31 + 8 * 14 + 16
"""A tag, a forecast and a time."""

Residents = OrderedDict[int, tuple[Forecast, int]]
"""Each line's forecast and the time of it. The next victim comes first."""


class Adaptive(BuiltinPredictor):
    """Forecasts each line's reuse, and says keep if it is worth more than what it would push out.

    It knows that rival from a shadow cache that follows its own hints. So it grows choosy just
    when lines that it has kept are about to be lost before their reuse.
    """

    name = "adaptive"
    source = "hintcache"
    setup = "discard"

    def start(self, cache: Cache) -> None:
        self.cache, self.model = cache, ReuseModel(cache)
        self.shadow = defaultdict[int, Residents](OrderedDict)
        self.clocks = defaultdict[int, int](int)
        self.hit_rate = 0  # of late, in 65536ths

    def predict(self, pc: int, address: int, kind: int, cpu: int) -> bool:
        line = address >> self.cache.line_shift
        forecast, set = self.model.forecast(pc, line, kind, cpu), line % self.cache.sets
        shadow, ways = self.shadow[set], self.cache.ways
        now = self.clocks[set] = self.clocks[set] + 1
        hit = shadow.pop(line, None) is not None
        self.hit_rate += ((hit and kind != Kind.WRITEBACK) << 16) - self.hit_rate >> 8
        if len(shadow) == ways:
            shadow.popitem(last=False)
        shadow[line] = forecast, now

        rent = RENT + (RENT_BY_HITS * self.hit_rate >> 16)
        price = rent * (512 * self.model.set_unit // ways) >> 8
        if len(shadow) == ways:
            rival, then = next(iter(shadow.values()))
            price += RIVAL_SHARE * worth(rival, (now - then) * TICKS // self.model.set_unit) >> 4
        hint = worth(forecast, 0) <= price
        shadow.move_to_end(line, last=not hint)
        return hint

    def state_bits(self, cache: Cache) -> int:
        resident = RESIDENT_BITS + (cache.ways - 1).bit_length()
        return ReuseModel(cache).state_bits() + cache.sets * (cache.ways * resident + 16)
