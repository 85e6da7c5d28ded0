"""Trains a model on the first half of a trace and evaluates it on the second.

python examples/train.py TRACE [SIZE]
"""

import sys

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

import hintcache


class Model:
    """Boosted trees over an access's kind, its offset, and what the last three PCs foretold."""

    def __init__(self, accesses, truth):
        self.pcs, index = np.unique(accesses.pc, return_inverse=True)
        self.prior = truth.mean()
        self.shares = (np.bincount(index, truth) + self.prior) / (np.bincount(index) + 1)
        self.start(None)
        features = self.features(accesses.pc, accesses.address, accesses.kind)
        self.trees = HistGradientBoostingClassifier(max_iter=30, random_state=0)
        self.trees.fit(features, truth)

    def start(self, cache):
        self.before = np.full(2, self.prior)

    def features(self, pc, address, kind):
        # A chunk shows later accesses too. A row may use only its own and earlier ones.
        place = np.searchsorted(self.pcs, pc).clip(max=len(self.pcs) - 1)
        shares = np.where(self.pcs[place] == pc, self.shares[place], self.prior)
        history = np.concatenate([self.before, shares])
        self.before = history[-2:]
        return np.column_stack([shares, history[1:-1], history[:-2], kind, address >> 6 & 63])

    def predict_batch(self, pc, address, kind, cpu):
        return self.trees.predict(self.features(pc, address, kind))


def main(path, size="2MiB"):
    accesses = hintcache.read(path)
    half = len(accesses) // 2
    # Labels from the first half alone, so that they tell nothing of the second.
    model = Model(accesses[:half], hintcache.labels(accesses[:half], size=size))
    for row in hintcache.replay(
        accesses, ["lru", "mark0", "opt"], hints=model, size=size, warmup=half
    ):
        errors = f"  η0 {row.eta0:,}  η1 {row.eta1:,}" if row.eta0 is not None else ""
        print(f"{row.policy:6}{row.misses:10,} misses{row.reduction:8.1%} fewer than LRU{errors}")


if __name__ == "__main__":
    main(*sys.argv[1:])
