"""RE21 to RE25."""

import math

import numpy as np

from paretoscope.problems.engineering.suite import NEARLY_ZERO, VIOLATION, re_problem, violation, violation_formula
from paretoscope.problems.problem import Array, Objective, Variable

ROOT_2 = math.sqrt(2)

# fmt: off
# The suite has 10 where its source has 3.1.
BAR_AREAS = (
    0.2, 0.31, 0.4, 0.44, 0.6, 0.62, 0.79, 0.8, 0.88, 0.93, 1, 1.2, 1.24, 1.32, 1.4, 1.55, 1.58, 1.6, 1.76, 1.8, 1.86,
    2, 2.17, 2.2, 2.37, 2.4, 2.48, 2.6, 2.64, 2.79, 2.8, 3, 3.08, 3.16, 3.41, 3.52, 3.6, 3.72, 3.95, 3.96, 4, 4.03,
    4.2, 4.34, 4.4, 4.65, 4.74, 4.8, 4.84, 5, 5.28, 5.4, 5.53, 5.72, 6, 6.16, 6.32, 6.6, 7.11, 7.2, 7.8, 7.9, 8, 8.4,
    8.69, 9, 9.48, 10, 10.27, 11, 11.06, 11.85, 12, 13, 14, 15,
)
WIRE_DIAMETERS = (
    0.092, 0.105, 0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362,
    0.394, 0.4375, 0.5,
)
# fmt: on


def four_bar_truss(X: Array) -> Array:
    a1, a2, a3, a4 = X.T
    volume = 200 * (2 * a1 + ROOT_2 * a2 + np.sqrt(a3) + a4)
    displacement = 0.02 * (1 / a1 + ROOT_2 / a2 - ROOT_2 / a3 + 1 / a4)
    return np.column_stack([volume, displacement])


RE21 = re_problem(
    "RE21 Four-bar truss",
    four_bar_truss,
    description="Size four bars so that the truss is light and its loaded joint moves little.",
    source="Cheng and Li (1999)",
    variables=tuple(
        Variable(f"a{bar}", least, 3, "cm²", f"cross-section of bar {bar}")
        for bar, least in enumerate((1, ROOT_2, ROOT_2, 1), start=1)
    ),
    objectives=(Objective("volume", "cm³"), Objective("displacement", "cm")),
    formulas=(
        r"f_1 = 200\,(2a_1 + \sqrt2 a_2 + \sqrt{a_3} + a_4)",
        r"f_2 = 0.02\,(\tfrac{1}{a_1} + \tfrac{\sqrt2}{a_2} - \tfrac{\sqrt2}{a_3} + \tfrac{1}{a_4})",
    ),
    ideal=(1237.8414230005742, 0.002761423749158419),
    # The maximum of the suite's front. Its nadir file predates a correction of the formulas.
    nadir=(2886.3695604236013, 0.039999999999998245),
)


def concrete_beam(X: Array) -> Array:
    area, width, depth = X.T
    divisor = np.maximum(width, NEARLY_ZERO)
    strength = area * depth - 7.735 * area**2 / divisor - 180
    return np.column_stack([29.4 * area + 0.6 * width * depth, violation(strength, 4 - depth / divisor)])


RE22 = re_problem(
    "RE22 Reinforced concrete beam",
    concrete_beam,
    description="Choose a stock size of steel and a section of concrete: cheap, yet strong enough.",
    source="Amir and Hasegawa (1989)",
    variables=(
        Variable("a", 0.2, 15, "in²", "area of the reinforcement", choices=BAR_AREAS),
        Variable("b", 0, 20, "in", "width of the beam"),
        Variable("h", 0, 40, "in", "depth of the beam"),
    ),
    objectives=(Objective("cost"), VIOLATION),
    formulas=(
        r"f_1 = 29.4\,a + 0.6\,b h",
        violation_formula(2, 2),
        r"c_1 = a h - 7.735\,a^2/b - 180",
        r"c_2 = 4 - h/b",
    ),
    ideal=(5.88, 0.0),
    nadir=(361.262944647, 180.01547),
)


def pressure_vessel(X: Array) -> Array:
    shell, head, radius, length = X[:, 0] / 16, X[:, 1] / 16, X[:, 2], X[:, 3]
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost = material + shell**2 * (3.1661 * length + 19.84 * radius)
    volume = math.pi * radius**2 * (length + 4 * radius / 3)
    return np.column_stack([cost, violation(shell - 0.0193 * radius, head - 0.00954 * radius, volume - 1_296_000)])


RE23 = re_problem(
    "RE23 Pressure vessel",
    pressure_vessel,
    description="A cheap cylinder with round ends that holds enough, made of plate in sixteenths of an inch.",
    source="Kannan and Kramer (1994)",
    variables=(
        Variable("ks", 1, 100, "1/16 in", "thickness of the shell", integer=True),
        Variable("kh", 1, 100, "1/16 in", "thickness of the heads", integer=True),
        Variable("r", 10, 200, "in", "inner radius"),
        Variable("l", 10, 240, "in", "length of the cylinder"),
    ),
    objectives=(Objective("cost"), VIOLATION),
    formulas=(
        r"t_s = k_s/16, \quad t_h = k_h/16",
        r"f_1 = 0.6224\,t_s r l + 1.7781\,t_h r^2",
        r"\qquad + t_s^2\,(3.1661\,l + 19.84\,r)",
        violation_formula(2, 3),
        r"c_1 = t_s - 0.0193\,r",
        r"c_2 = t_h - 0.00954\,r",
        r"c_3 = \pi r^2 (l + \tfrac43 r) - 1296000",
    ),
    ideal=(15.9018007813, 0.0),
    nadir=(5852.05896876, 1288669.78054),
)


def hatch_cover(X: Array) -> Array:
    flange, height = X.T
    bending, shear = 4500 / (flange * height), 1800 / height
    deflection, buckling = 562_000 / (700_000 * flange * height**2), 7000 * flange**2
    broken = violation(1 - bending / 700, 1 - shear / 450, 1 - deflection / 1.5, 1 - bending / buckling)
    return np.column_stack([flange + 120 * height, broken])


RE24 = re_problem(
    "RE24 Hatch cover",
    hatch_cover,
    description="A light cover that stays within its limits of bending, shear, deflection and buckling.",
    source="Amir and Hasegawa (1989)",
    variables=(
        Variable("t", 0.5, 4, "cm", "thickness of the flange"),
        Variable("h", 0.5, 50, "cm", "height of the beam"),
    ),
    objectives=(Objective("weight"), VIOLATION),
    formulas=(
        r"f_1 = t + 120\,h",
        violation_formula(2, 4),
        r"c_1 = 1 - \tfrac{45}{7 t h}, \quad c_2 = 1 - \tfrac{4}{h}",
        r"c_3 = 1 - \tfrac{281}{525\,t h^2}, \quad c_4 = 1 - \tfrac{9}{14\,t^3 h}",
    ),
    ideal=(60.5, 0.0),
    nadir=(481.608088535, 44.2819047619),
)


def coil_spring(X: Array) -> Array:
    coils, outside, wire = X.T
    index = outside / wire
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stress = 8000 * wahl_factor * outside / (math.pi * wire**3)
    stiffness = 11_500_000 * wire**4 / (8 * coils * outside**3)
    free_length = 1000 / stiffness + 1.05 * (coils + 2) * wire
    # The suite has one more margin, which is 0 for every design.
    broken = violation(189_000 - stress, 14 - free_length, index - 3, 6 - 300 / stiffness, 1.25 - 700 / stiffness)
    return np.column_stack([math.pi**2 * outside * wire**2 * (coils + 2) / 4, broken])


RE25 = re_problem(
    "RE25 Coil compression spring",
    coil_spring,
    description="Carry 1,000 lb on as little wire as possible, with whole coils and a stock gauge.",
    source="Lampinen and Zelinka (1999)",
    variables=(
        Variable("n", 1, 70, "", "number of coils", integer=True),
        Variable("D", 0.6, 3, "in", "outside diameter of the spring"),
        Variable("w", 0.09, 0.5, "in", "diameter of the wire", choices=WIRE_DIAMETERS),
    ),
    objectives=(Objective("volume", "in³"), VIOLATION),
    formulas=(
        r"f_1 = \tfrac{\pi^2}{4} D w^2 (n + 2)",
        violation_formula(2, 5),
        r"c_i\text{: stress, length, shape, travel}",
    ),
    ideal=(0.037591349242869145, 0.0),
    nadir=(0.40397042546, 2224669.22419),
)
