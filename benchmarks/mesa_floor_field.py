"""The floor field model on Mesa, as the baseline: a square room, footprints, four neighbours.

It is written for speed within Mesa's means: neighbourhoods and the static field are looked up,
and only cells that hold footprints are visited.
"""

import math
from collections import Counter, defaultdict

import mesa
from mesa.discrete_space import CellAgent, OrthogonalVonNeumannGrid


class Pedestrian(CellAgent):
    def __init__(self, model, cell):
        super().__init__(model)
        self.cell, self.came_from = cell, None

    def choose(self):
        model, here = self.model, self.cell
        came_from, self.came_from = self.came_from, None
        if here is model.door:
            model.leaving = self
            return
        options = [here, *(cell for cell in model.open_beside[here] if cell.is_empty)]
        if len(options) == 1:
            return
        static, footprints = model.static, model.footprints
        weights = [
            math.exp(
                model.k_static * (static[cell] - static[here])
                + model.k_dynamic * max(footprints.get(cell, 0) - (cell is came_from), 0)
            )
            for cell in options
        ]
        (chosen,) = self.random.choices(range(len(options)), weights)
        if chosen:
            model.claims[options[chosen]].append((self, weights[chosen] / sum(weights)))


class Room(mesa.Model):
    def __init__(self, room_cells, pedestrians, k_static, k_dynamic, diffusion, decay, seed):
        super().__init__(rng=seed)
        self.k_static, self.k_dynamic = k_static, k_dynamic
        self.diffusion, self.decay = diffusion, decay
        self.grid = OrthogonalVonNeumannGrid((room_cells + 2,) * 2, capacity=1, random=self.random)
        inside = range(1, room_cells + 1)
        floor = [self.grid[x, y] for x in inside for y in inside]
        self.door = self.grid[(room_cells + 1) // 2, room_cells + 1]
        self.static = {
            cell: -math.dist(cell.coordinate, self.door.coordinate) for cell in [*floor, self.door]
        }
        self.open_beside = {
            cell: [other for other in cell.connections.values() if other in self.static]
            for cell in self.static
        }
        self.footprints, self.updates = Counter(), 0
        for cell in self.random.sample(floor, pedestrians):
            Pedestrian(self, cell)

    def step(self):
        self.age_footprints()
        self.updates += len(self.agents)
        self.claims, self.leaving = defaultdict(list), None
        self.agents.do("choose")
        for cell, claims in self.claims.items():
            mover = claims[0][0]
            if len(claims) > 1:
                (mover,) = self.random.choices(*zip(*claims, strict=True))
            self.footprints[mover.cell] += 1
            mover.came_from, mover.cell = mover.cell, cell
        if self.leaving:
            self.leaving.remove()

    def age_footprints(self):
        aged, draw = [], self.random.random
        for cell in self.footprints.elements():
            if draw() < self.decay:
                continue
            if draw() < self.diffusion:
                beside, side = self.open_beside[cell], int(4 * draw())
                cell = beside[side] if side < len(beside) else cell
            aged.append(cell)
        self.footprints = Counter(aged)
