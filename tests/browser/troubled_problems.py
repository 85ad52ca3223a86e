"""Problems with the ordinary troubles of a user's function, for `paretoscope serve`."""

import time

from paretoscope.problems import from_function

BOX = {"a": (0, 1), "b": (0, 1)}


def plain(x):
    return x[0], (1 + x[1]) * (1 - x[0] ** 0.5)


def slow(x):
    time.sleep(0.04)
    return plain(x)


def patchy(x):
    if x[1] > 0.6:
        raise RuntimeError("the solver diverged")
    return plain(x)


def broken(x):
    raise RuntimeError("no licence")


problems = [
    from_function(lambda x: (x[0], 5 - x[0] + x[1]), BOX, ["gain", "speed"], maximize=["gain", "speed"], name="larger"),
    from_function(slow, BOX),
    from_function(patchy, BOX),
    from_function(broken, BOX),
    from_function(lambda x: (*plain(x), 1 + x[0]), BOX, constraints=1, name="impossible"),
    from_function(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), {"x": (-5, 5)}, name="single"),
    from_function(plain, {"a": (0, 1), "b": (0.5, 0.5)}, name="pinned"),
    from_function(lambda x: (x[0] + x[1], 3.0), BOX, name="constant"),
    from_function(lambda x: (x[0], 1e30 if x[1] > 0.7 else plain(x)[1]), BOX, name="huge"),
]
