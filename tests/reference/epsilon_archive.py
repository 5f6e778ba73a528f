"""The ε-archive of ev-MOGA, step by step as Appendix B words it."""

import numpy as np


def dominates(a, b):
    return bool((a <= b).all() and (a < b).any())


class Archive:
    def __init__(self, F, boxes):
        self.F, self.boxes, self.rows = F, np.array(boxes, dtype=float), []

    def position(self, row):
        span = np.where(self.high > self.low, self.high - self.low, 1)
        share = (self.F[row] - self.low) / span * self.boxes
        return np.where(self.F[row] > self.low, np.maximum(share, np.finfo(float).tiny), 0)

    def box(self, row):
        return np.ceil(self.position(row))

    def off_centre(self, row):
        return sum((self.box(row) - 0.5 - self.position(row)) ** 2)

    def epsilon_dominates(self, a, b):
        same_box = (self.box(a) == self.box(b)).all()
        return dominates(self.F[a], self.F[b]) if same_box else dominates(self.box(a), self.box(b))

    def offer(self, row):
        if any(self.epsilon_dominates(member, row) for member in self.rows):
            return
        for place, member in enumerate(self.rows):
            if (self.box(member) == self.box(row)).all():
                if self.epsilon_dominates(row, member) or self.off_centre(row) < self.off_centre(member):
                    self.rows[place] = row
                return
        self.rows = [member for member in self.rows if not self.epsilon_dominates(row, member)] + [row]

    def store_ini(self, rows):
        front = [row for row in rows if not any(dominates(self.F[other], self.F[row]) for other in rows)]
        self.low, self.high, self.rows = self.F[front].min(axis=0), self.F[front].max(axis=0), []
        for row in front:
            self.offer(row)
        self.rows.sort(key=rows.index)

    def store(self, row):
        f = self.F[row]
        if not self.rows:
            self.store_ini([row])
        elif (f >= self.low).all() and (f <= self.high).all():  # Z1
            self.offer(row)
        elif (f >= self.high).all():  # Z2
            pass
        elif (f <= self.low).all():  # Z4
            self.store_ini([row])
        else:  # Z3
            self.store_ini([*self.rows, row])


def archive_of(F, boxes, together):
    archive = Archive(F, boxes)
    if together:
        archive.store_ini(list(range(together)))
    for row in range(together, len(F)):
        archive.store(row)
    return archive
