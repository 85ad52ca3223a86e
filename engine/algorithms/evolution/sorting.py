"""Non-dominated sorting under constraints, crowding distances, and which row a survivor takes."""

import numpy as np

from paretoscope.problems.compiled import kernel
from paretoscope.problems.problem import Array


def fronts(F: Array, violation: Array) -> Array:
    """The front of each row, from 0. Copies of an earlier row come next, then the infeasible by violation.

    Copies are told by their objectives, since many search points decode to the same whole numbers.
    """
    if np.count_nonzero(violation):
        return _fronts(F, violation, np.lexsort((*F.T[::-1], violation)))
    order = F[:, 0].argsort()
    _settle_ties(order, F, 0, F.shape[1])
    return _fronts(F, violation, order)


@kernel
def _settle_ties(order: Array, F: Array, first: int, stop: int) -> None:
    """Rows are in `order` of column `first`. Sort equal ones by the columns up to `stop`, and then by number.

    Ties are rare, so this and numpy's unstable sort are several times as fast as a stable or lexicographic one.
    """
    for end in range(1, len(order)):
        row, place = order[end], end
        while place > 0:
            other, k = order[place - 1], first
            while k < stop and F[other, k] == F[row, k]:
                k += 1
            in_order = other < row if k == stop else F[other, k] < F[row, k]
            if in_order:
                break
            order[place], place = other, place - 1
        order[place] = row


@kernel
def _fronts(F: Array, violation: Array, order: Array) -> Array:
    count, n_obj = F.shape
    result = np.empty(count, np.int64)
    # In lexicographic order only earlier rows can dominate. The inner loops have no branch, so they vectorise.
    columns, after, beaten = np.empty((n_obj, count)), np.empty(count, np.int64), np.empty(count, np.int64)
    seen, last = 0, count
    for place in range(count):
        row, previous = order[place], order[place - 1]
        if violation[row] > 0:
            if place == 0 or violation[row] > violation[previous]:
                last += 1
            result[row] = last
            continue
        copy = place > 0
        for k in range(n_obj):
            copy &= F[row, k] == F[previous, k]
        if copy:
            result[row] = count
            continue
        for j in range(seen):
            beaten[j] = after[j]
        for k in range(1, n_obj):
            value = columns[k, seen] = F[row, k]
            for j in range(seen):
                beaten[j] = beaten[j] if columns[k, j] <= value else 0
        front = 0
        for j in range(seen):
            front = max(front, beaten[j])
        result[row], after[seen] = front, front + 1
        seen += 1
    return result


def crowding_distances(F: Array, front: Array) -> Array:
    """The sides of the box between each row's neighbours on its front, as shares of that front's extent.

    As in the paper's crowding-distance-assignment, it is Σ_k (f_k[i + 1] − f_k[i − 1]) / (f_k^max − f_k^min), with the
    front sorted anew for each k, and ∞ at the ends.
    """
    return _crowding_distances(F, front, F.T.copy().argsort(axis=1))


@kernel
def _crowding_distances(F: Array, front: Array, orders: Array) -> Array:
    count = len(F)
    distances = np.zeros(count)
    low, high = np.empty(2 * count + 1), np.empty(2 * count + 1)
    previous = np.empty(2 * count + 1, np.int64)
    for k in range(F.shape[1]):
        _settle_ties(orders[k], F, k, k + 1)
        for place in range(count):
            up, down = orders[k, place], orders[k, count - 1 - place]
            high[front[up]], low[front[down]], previous[front[up]] = F[up, k], F[down, k], -1
        for row in orders[k]:
            own = front[row]
            if not high[own] > low[own]:
                continue
            if previous[own] < 0:
                distances[row] = np.inf
            else:
                gap = (F[row, k] - F[previous[own], k]) / (high[own] - low[own])
                distances[row] += gap
                distances[previous[own]] += gap
            previous[own] = row
        for row in range(count):
            if previous[front[row]] == row:
                distances[row] = np.inf
    return distances


def crowded_order(front: Array, crowding: Array) -> tuple[Array, Array]:
    """The rows from best to worst, and each row's place among them. Equal rows go by number.

    The crowded-comparison operator: i ≺ₙ j if i_rank < j_rank, or they are equal and i_distance > j_distance.
    """
    lack = -crowding
    return _by_front(lack.argsort(), lack[:, None], front)


@kernel
def _by_front(by_room: Array, lack: Array, front: Array) -> tuple[Array, Array]:
    """A counting sort, which keeps the order within each front."""
    _settle_ties(by_room, lack, 0, 1)
    next_place = np.zeros(2 * len(front) + 2, np.int64)
    for own in front:
        next_place[own + 1] += 1
    next_place = next_place.cumsum()
    order, places = np.empty_like(by_room), np.empty_like(by_room)
    for row in by_room:
        places[row] = next_place[front[row]]
        order[places[row]] = row
        next_place[front[row]] += 1
    return order, places


@kernel
def squared_distance(A: Array, i: int, B: Array, j: int) -> float:
    total = 0.0
    for k in range(A.shape[1]):
        total += (A[i, k] - B[j, k]) ** 2
    return total


@kernel
def seated(survivors: Array, F: Array) -> Array:
    """The survivors in the order of their new rows: each keeps its own, or takes the nearest that fell vacant."""
    count = len(survivors)
    rows, vacant, vacancies = np.empty(count, np.int64), np.empty(count, np.int64), 0
    for row in range(count):
        rows[row] = -1
    for survivor in survivors:
        if survivor < count:
            rows[survivor] = survivor
    for row in range(count):
        if rows[row] < 0:
            vacant[vacancies] = row
            vacancies += 1
    for survivor in survivors:
        if survivor >= count:
            nearest, least = 0, np.inf
            for place in range(vacancies):
                distance = squared_distance(F, survivor, F, vacant[place])
                if distance < least:
                    nearest, least = place, distance
            vacancies -= 1
            rows[vacant[nearest]], vacant[nearest] = survivor, vacant[vacancies]
    return rows
