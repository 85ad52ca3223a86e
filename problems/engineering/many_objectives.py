"""RE41, RE42, RE61 and RE91."""

import numpy as np
from numpy.typing import ArrayLike

from paretoscope.problems.engineering.suite import VIOLATION, re_problem, violation, violation_formula
from paretoscope.problems.problem import Array, Objective, Variable

CAR_PANELS = (
    Variable("t1", 0.5, 1.5, "mm", "thickness of the inner B-pillar"),
    Variable("t2", 0.45, 1.35, "mm", "thickness of the B-pillar's reinforcement"),
    Variable("t3", 0.5, 1.5, "mm", "thickness of the inner floor side"),
    Variable("t4", 0.5, 1.5, "mm", "thickness of the cross members"),
    Variable("t5", 0.875, 2.625, "mm", "thickness of the door beam"),
    Variable("t6", 0.4, 1.2, "mm", "thickness of the door's beltline reinforcement"),
    Variable("t7", 0.4, 1.2, "mm", "thickness of the roof rail"),
)
CAR_WEIGHT = r"f_1 = 1.98 + 4.9\,t_1 + 6.67\,t_2 + \dots"


def _car_weight(X: Array, door_beam: float) -> Array:
    return np.asarray(1.98 + (X * (4.9, 6.67, 6.98, 4.01, door_beam, 0.00001, 2.73)).sum(axis=1))


def side_impact(X: Array) -> Array:
    t1, t2, t3, t4, t5, t6, t7 = X.T
    force = 4.72 - 0.5 * t4 - 0.19 * t2 * t3
    pillar = 10.58 - t2 * (0.674 * t1 + 0.67275)
    door = 16.45 - 0.489 * t3 * t7 - 0.843 * t5 * t6
    chest = 0.106 + 0.0587118 * t1 - 0.030408 * t3 + t2 * (0.018 * (t2 + t7) - 0.03099 * t6)
    broken = violation(
        -0.16 + 0.3717 * t2 * t4 + 0.0092928 * t3,
        0.059 + t1 * (0.06486 + 0.0159 * t2) + 0.019 * t2 * t7 - 0.0144 * t3 * t5 - 0.0154464 * t6,
        chest + t5 * (0.00364 * t6 - 0.00817),
        -0.42 + t2 * (0.61 - 0.227 * t2) + 0.031296 * t3 + 0.031872 * t7,
        3.02 + 4.2 * t1 * t2 - 3.818 * t3 - 1.27296 * t6 + 2.68065 * t7,
        -3.31728 + t2 * (5.057 * t1 + 3.795) - 2.95 * t3 + 3.4431 * t7,
        -14.36 + 4.4505 * t1 + 9.9 * t2,
        4 - force,
        9.9 - pillar,
        15.7 - door,
    )
    return np.column_stack([_car_weight(X, 1.78), force, (pillar + door) / 2, broken])


RE41 = re_problem(
    "RE41 Car side impact",
    side_impact,
    description="Size seven panels so that a car is light and protects a passenger who is hit from the side.",
    source="Gu et al. (2001), Jain and Deb (2014)",
    variables=CAR_PANELS,
    objectives=(Objective("weight", "kg"), Objective("pubic force", "kN"), Objective("velocity", "m/s"), VIOLATION),
    formulas=(
        CAR_WEIGHT,
        r"f_2 = 4.72 - 0.5\,t_4 - 0.19\,t_2 t_3",
        r"f_3 = (v_\text{pillar} + v_\text{door})/2",
        violation_formula(4, 10),
    ),
    ideal=(15.576004, 3.58525, 10.61064375, 0.0),
    nadir=(39.2905121788, 4.42725, 13.09138125, 9.49401929991),
)


def ship(X: Array) -> Array:
    length, beam, depth, draught, speed, block = X.T
    displacement = 1.025 * length * beam * draught * block
    froude = 0.5144 * speed / np.sqrt(9.8065 * length)
    admiralty = np.polyval((4977.06, -8105.61, 4456.51), block)
    admiralty += froude * np.polyval((-10847.2, 12817, -6960.32), block)
    power = displacement ** (2 / 3) * speed**3 / admiralty
    steel = 0.034 * length**1.7 * beam**0.7 * depth**0.4 * block**0.5
    outfit = length**0.8 * beam**0.6 * depth**0.3 * block**0.1
    light = steel + outfit + 0.17 * power**0.9
    deadweight = displacement - light
    sea_days = 5000 * speed / 24  # the suite multiplies by the speed, which makes the cargo negative
    daily_fuel = 0.00456 * power + 0.2
    cargo = deadweight - daily_fuel * (sea_days + 5) - 2 * np.sqrt(deadweight)
    trips = 350 / (sea_days + cargo / 4000 + 1)
    capital = 0.26 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8)
    cost = capital + 40_000 * deadweight**0.3 + trips * (105 * daily_fuel * sea_days + 6.3 * deadweight**0.8)
    metacentric_height = 0.53 * draught + (0.085 * block - 0.002) * beam**2 / (draught * block) - 1 - 0.52 * depth
    broken = violation(
        length / beam - 6,
        15 - length / depth,
        19 - length / draught,
        0.45 * deadweight**0.31 - draught,
        0.7 * depth + 0.7 - draught,
        500_000 - deadweight,
        deadweight - 3000,
        0.32 - froude,
        metacentric_height - 0.07 * beam,
    )
    return np.column_stack([cost / (cargo * trips), light, -cargo * trips, broken])


RE42 = re_problem(
    "RE42 Conceptual ship design",
    ship,
    description="The main dimensions of a bulk carrier. As the suite defines it, cost and cargo come out negative.",
    source="Parsons and Scott (2004)",
    variables=(
        Variable("L", 150, 274.32, "m", "length"),
        Variable("B", 20, 32.31, "m", "beam"),
        Variable("D", 13, 25, "m", "depth"),
        Variable("T", 10, 11.71, "m", "draught"),
        Variable("V", 14, 18, "knots", "speed"),
        Variable("K", 0.63, 0.75, "", "block coefficient"),
    ),
    objectives=(
        Objective("transport cost", "per t"),
        Objective("ship weight", "t"),
        Objective("negated cargo", "t/year"),
        VIOLATION,
    ),
    formulas=(
        r"f_1 = \text{annual cost} / \text{annual cargo}",
        r"f_2 = \text{steel} + \text{outfit} + \text{machinery}",
        r"f_3 = -\text{annual cargo}",
        violation_formula(4, 9),
    ),
    ideal=(-2756.2590400638524, 3962.557843228888, 1947.880856925791, 0.0),
    nadir=(-1010.5229595219643, 13827.138456300128, 2611.9668107424536, 12.437669929732023),
)


def water_resources(X: Array) -> Array:
    storage, treatment, overflow = X.T
    product = storage * treatment
    broken = violation(
        1.08 - 0.00139 / product - 4.94 * overflow,
        1.0986 - 0.000306 / product - 1.082 * overflow,
        45948.98 - 12.307 / product - 49408.24 * overflow,
        16696.71 - 2.098 / product - 8046.33 * overflow,
        10705.04 - 2.138 / product - 7883.39 * overflow,
        2136.54 - 0.417 * product - 1721.26 * overflow,  # the suite multiplies here alone
        604.48 - 0.164 / product - 631.13 * overflow,
    )
    costs = (61704.67 + 106780.37 * (treatment + overflow), 3000 * storage, 699_747_300 * treatment / 137.34**0.65)
    damage = 572_250 * np.exp(2.74 - 39.75 * treatment + 9.9 * overflow)
    return np.column_stack([*costs, damage, 34.75 / product + 123_500 * overflow - 2000, broken])


RE61 = re_problem(
    "RE61 Water resource planning",
    water_resources,
    description="Plan a town's storm drainage: three kinds of cost against two kinds of harm from floods.",
    source="Ray, Tai and Seow (2001)",
    variables=(
        Variable("s", 0.01, 0.45, "", "capacity of the local storage"),
        Variable("r", 0.01, 0.1, "", "highest rate of treatment"),
        Variable("o", 0.01, 0.1, "", "highest rate of overflow allowed"),
    ),
    objectives=(
        *map(Objective, ("network cost", "storage cost", "treatment cost", "flood damage", "economic loss")),
        VIOLATION,
    ),
    formulas=(
        r"f_1 = 61704.67 + 106780.37\,(r + o)",
        r"f_2 = 3000\,s, \quad f_3 \approx 2.853 \cdot 10^7\,r",
        r"f_4 = 572250\,e^{2.74 - 39.75 r + 9.9 o}",
        r"f_5 = \tfrac{34.75}{s r} + 123500\,o - 2000",
        violation_formula(6, 7),
    ),
    ideal=(63840.2774, 30.0, 285346.896494, 183749.967061, 7.22222222222, 0.0),
    nadir=(80896.9128355, 1350.0, 2853468.96494, 7076861.67064, 87748.6339553, 2.50994535821),
)

CAB_LIMITS = {
    "abdomen load": 1,
    "upper chest": 0.32,
    "middle chest": 0.32,
    "lower chest": 0.32,
    "rib deflection": 32,
    "pubic force": 4,
    "pillar velocity": 9.9,
    "door velocity": 15.7,
}


def car_cab(X: Array, noise: ArrayLike = (0, 0, 0, 0)) -> Array:
    """`noise` is four standard normal numbers, for all designs or for each. Without it the problem is nominal."""
    t1, t2, t3, t4, t5, t6, t7 = X.T
    # The materials of the B-pillar and of the floor, and the barrier's height and position.
    pillar, floor, height, position = (np.multiply(noise, (0.006, 0.006, 10, 10)) + np.array([0.345, 0.192, 0, 0])).T
    abdomen = 1.16 - 0.3717 * t2 * t4 - 0.484 * t3 * floor + height * (0.01343 * t6 - 0.00931 * t2)
    upper = 0.261 - t1 * (0.0159 * t2 + 0.188 * pillar) - 0.019 * t2 * t7 + 0.0144 * t3 * t5 + 0.08045 * t6 * floor
    upper += 0.87570001 * t5 * height + position * (0.00139 * pillar + 0.00001575 * height)
    middle = 0.214 + t5 * (0.00817 - 0.00364 * t6) - t1 * (0.131 * pillar + 0.0704 * floor)
    middle += t2 * (0.03099 * t6 - 0.018 * (t7 + t2)) + t3 * (0.0208 * pillar + 0.121 * floor)
    middle += height * (0.0007715 * t5 - 0.0005354 * t6 + 0.00184 * floor) + 0.00121 * pillar * position
    lower = 0.74 + t2 * (0.227 * t2 - 0.61) + t3 * (0.001232 * height - 0.163 * pillar) - 0.166 * t7 * floor
    ribs = 28.98 + 3.818 * t3 - 4.2 * t1 * t2 + 6.63 * t6 * floor - 7.77 * t7 * pillar
    ribs += height * (0.0207 * t5 + 0.32 * floor)
    ribs += 33.86 + 2.95 * t3 - 5.057 * t1 * t2 + pillar * (22 * floor - 11 * t2 - 9.98 * t7)
    ribs += height * (0.1792 - 0.0215 * t5)
    ribs += 46.36 - 9.9 * t2 - 12.9 * t1 * pillar + 0.1107 * t3 * height
    force = 4.72 - 0.5 * t4 - 0.19 * t2 * t3 + height * (0.009325 * t6 - 0.0122 * t4) + 0.000191 * position**2
    at_pillar = 10.58 - t2 * (0.674 * t1 + 1.95 * pillar) + height * (0.02054 * t3 - 0.0198 * t4 + 0.028 * t6)
    at_door = 16.45 - 0.489 * t3 * t7 - 0.843 * t5 * t6 + floor * (0.0432 * height - 0.0556 * position)
    at_door -= 0.000786 * position**2
    responses = np.column_stack([abdomen, upper, middle, lower, ribs / 3, force, at_pillar, at_door])
    return np.column_stack([_car_weight(X, 1.75), np.maximum(responses, 0) / list(CAB_LIMITS.values())])


RE91 = re_problem(
    "RE91 Car cab",
    car_cab,
    description="A light car, and eight crash responses as shares of their limits. The suite's noise is left out.",
    source="Gu et al. (2001), Deb and Jain (2014)",
    variables=CAR_PANELS,
    objectives=(Objective("weight", "kg"), *map(Objective, CAB_LIMITS)),
    formulas=(CAR_WEIGHT, r"f_2, \dots, f_9 = \text{response} / \text{limit}"),
    ideal=(
        *(15.549754, 0.0, 0.0, 0.0907242296262, 0.367459287472),
        *(0.527364946723, 0.735415465187, 0.618676033791, 0.660886967497),
    ),
    nadir=(
        *(39.6023250742, 1.00188125422, 112.487885728, 0.79017024474, 1.42304666576),
        *(1.08576907833, 1.1215181762, 0.993535488298, 1.01068662645),
    ),
)
