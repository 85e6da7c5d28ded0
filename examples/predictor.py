"""hintcache run TRACE -p mark0 --hints examples/predictor.py:Reuse"""

from collections import Counter


class Reuse:
    """A line may go if the lines that its PC touched were seldom touched again."""

    def __init__(self):
        self.touched, self.reused, self.last_pc = Counter(), Counter(), {}

    def predict(self, pc, address, kind, cpu):
        self.reused[self.last_pc.get(address >> 6)] += 1
        self.last_pc[address >> 6] = pc
        self.touched[pc] += 1
        return self.reused[pc] < self.touched[pc] / 4
