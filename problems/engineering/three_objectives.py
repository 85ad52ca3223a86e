"""RE31 to RE37."""

import math

import numpy as np

from paretoscope.problems.engineering.suite import NEARLY_ZERO, VIOLATION, re_problem, violation, violation_formula
from paretoscope.problems.problem import Array, Objective, Variable


def two_bar_truss(X: Array) -> Array:
    a1, a2, height = X.T
    long, short = np.sqrt(16 + height**2), np.sqrt(1 + height**2)
    weight, displacement = a1 * long + a2 * short, 20 * long / (a1 * height)
    broken = violation(0.1 - weight, 100_000 - displacement, 100_000 - 80 * short / (a2 * height))
    return np.column_stack([weight, displacement, broken])


RE31 = re_problem(
    "RE31 Two-bar truss",
    two_bar_truss,
    description="A light, stiff truss of two bars. Its objectives span seven powers of ten.",
    source="Coello and Pulido (2005)",
    variables=(
        Variable("a1", 1e-5, 100, "m²", "cross-section of the long bar"),
        Variable("a2", 1e-5, 100, "m²", "cross-section of the short bar"),
        Variable("y", 1, 3, "m", "height of the truss"),
    ),
    objectives=(Objective("weight"), Objective("displacement"), VIOLATION),
    formulas=(
        r"f_1 = a_1 \sqrt{16 + y^2} + a_2 \sqrt{1 + y^2}",
        r"f_2 = 20 \sqrt{16 + y^2} / (a_1 y)",
        violation_formula(3, 3),
        r"c_1 = 0.1 - f_1, \quad c_2 = 10^5 - f_2",
        r"c_3 = 10^5 - 80 \sqrt{1 + y^2} / (a_2 y)",
    ),
    ideal=(5.53731918799e-05, 0.333333333333, 0.0),
    nadir=(500.002668442, 8246211.25124, 19359919.7502),
)


def welded_beam(X: Array) -> Array:
    weld, length, height, width = X.T
    arm_squared, throat = (weld + height) ** 2 / 4, math.sqrt(2) * weld * length
    radius = np.sqrt(length**2 / 4 + arm_squared)
    direct = 6000 / throat
    torsional = 3000 * (14 + length / 2) * radius / (throat * (length**2 / 12 + arm_squared))
    shear = np.sqrt(direct**2 + direct * torsional * length / radius + torsional**2)
    buckling = 4.013 * 30e6 * height * width**3 / (6 * 14**2) * (1 - height / 28 * math.sqrt(0.625))
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    broken = violation(13_600 - shear, 30_000 - 504_000 / (width * height**2), width - weld, buckling - 6000)
    return np.column_stack([cost, 2.1952 / (width * height**3), broken])


RE32 = re_problem(
    "RE32 Welded beam",
    welded_beam,
    description="A cantilever welded to a wall must be cheap and bend little under 6,000 lb.",
    source="Ray and Liew (2002)",
    variables=(
        Variable("h", 0.125, 5, "in", "thickness of the weld"),
        Variable("l", 0.1, 10, "in", "length of the weld"),
        Variable("t", 0.1, 10, "in", "height of the beam"),
        Variable("b", 0.125, 5, "in", "width of the beam"),
    ),
    objectives=(Objective("cost"), Objective("deflection", "in"), VIOLATION),
    formulas=(
        r"f_1 = 1.10471\,h^2 l",
        r"\qquad + 0.04811\,t b\,(14 + l)",
        r"f_2 = 2.1952 / (b t^3)",
        violation_formula(3, 4),
        r"c_i\text{: shear, bending, fit, buckling}",
    ),
    ideal=(0.010205496875, 0.00043904, 0.0),
    nadir=(37.7831517014, 17561.6, 425062976.628),
)


def disc_brake(X: Array) -> Array:
    inner, outer, force, surfaces = X.T
    outer = np.where(np.abs(outer - inner) < NEARLY_ZERO, inner + NEARLY_ZERO, outer)
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    torque = force * surfaces * cubes / squares
    pressure, heat = force / (3.14 * squares), 0.00222 * force * cubes / squares**2
    broken = violation(outer - inner - 20, 0.4 - pressure, 1 - heat, 0.0266 * torque - 900)
    return np.column_stack([4.9e-5 * squares * (surfaces - 1), 9.82e6 / torque, broken])


RE33 = re_problem(
    "RE33 Disc brake",
    disc_brake,
    description="A light brake that stops quickly. The ranges of the radii overlap, so the mass can be negative.",
    source="Ray and Liew (2002)",
    variables=(
        Variable("ri", 55, 80, "mm", "inner radius"),
        Variable("ro", 75, 110, "mm", "outer radius"),
        Variable("P", 1000, 3000, "N", "engaging force"),
        Variable("s", 11, 20, "", "number of friction surfaces (not rounded)"),
    ),
    objectives=(Objective("mass", "kg"), Objective("stopping time", "s"), VIOLATION),
    formulas=(
        r"f_1 = 4.9 \cdot 10^{-5} (r_o^2 - r_i^2)(s - 1)",
        r"f_2 = \frac{9.82 \cdot 10^6\,(r_o^2 - r_i^2)}{P s\,(r_o^3 - r_i^3)}",
        violation_formula(3, 4),
        r"c_i\text{: gap, pressure, heat, torque}",
    ),
    ideal=(-0.721525, 1.13907203907, 0.0),
    nadir=(5.3067, 3.12833430979, 25.0),
)


def crashworthiness(X: Array) -> Array:
    t1, t2, t3, t4, t5 = X.T
    mass = 1640.2823 + 2.3573285 * t1 + 2.3220035 * t2 + 4.5688768 * t3 + 7.7213633 * t4 + 4.4559504 * t5
    acceleration = (
        6.5856
        + t1 * (1.15 - 0.1106 * t1 - 0.3695 * t4 + 0.0861 * t5)
        + t2 * (0.3628 * t4 - 1.0427)
        + t3 * (0.9738 - 0.3437 * t3)
        + t4 * (0.8364 + 0.1764 * t4)
    )
    intrusion = (
        -0.0551
        + t1 * (0.0181 - 0.0073 * t2)
        + t2 * (0.1024 - 0.0241 * t2 + 0.024 * t3 - 0.0118 * t4)
        + t3 * (0.0421 - 0.0204 * t4 - 0.008 * t5)
        + 0.0109 * t4**2
    )
    return np.column_stack([mass, acceleration, intrusion])


RE34 = re_problem(
    "RE34 Vehicle crashworthiness",
    crashworthiness,
    description="Reinforce a car's front so that it stays light, yet a crash is gentle and spares the footwell.",
    source="Liao, Li, Yang, Zhang and Li (2008)",
    variables=tuple(Variable(f"t{i}", 1, 3, "mm", f"thickness of front reinforcement {i}") for i in range(1, 6)),
    objectives=(Objective("mass", "kg"), Objective("acceleration"), Objective("intrusion")),
    formulas=(
        r"f_1 = 1640.28 + 2.357\,t_1 + \dots",
        r"f_2 = 6.5856 + 1.15\,t_1 + \dots",
        r"f_3 = -0.0551 + 0.0181\,t_1 + \dots",
        r"f_1 \text{ linear, } f_2, f_3 \text{ quadratic fits}",
    ),
    ideal=(1661.7078225, 6.14280000608, 0.0394),
    nadir=(1695.2002035, 10.7454, 0.26399999965),
)


def speed_reducer(X: Array) -> Array:
    face, module, teeth, l1, l2, d1, d2 = X.T
    pitch = module * teeth
    gears = 0.7854 * face * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934) - 1.508 * face * (d1**2 + d2**2)
    shafts = 7.477 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    stress = 10 * np.sqrt((745 * l1 / pitch) ** 2 + 16.9e6) / d1**3
    broken = violation(
        1 / 27 - 1 / (face * module * pitch),
        1 / 397.5 - 1 / (face * pitch**2),
        1 / 1.93 - l1**3 / (pitch * d1**4),
        1 / 1.93 - l2**3 / (pitch * d2**4),
        40 - pitch,
        12 - face / module,
        face / module - 5,
        l1 - 1.5 * d1 - 1.9,
        l2 - 1.1 * d2 - 1.9,
        1300 - stress,
        1100 - 10 * np.sqrt((745 * l2 / pitch) ** 2 + 157.5e6) / d2**3,
    )
    return np.column_stack([gears + shafts, stress, broken])


RE35 = re_problem(
    "RE35 Speed reducer",
    speed_reducer,
    description="A small gearbox with little stress in its first shaft, under eleven design rules.",
    source="Farhang-Mehr and Azarm (2002)",
    variables=(
        Variable("b", 2.6, 3.6, "cm", "face width of the gears"),
        Variable("m", 0.7, 0.8, "cm", "module of the teeth"),
        Variable("z", 17, 28, "", "teeth of the pinion", integer=True),
        Variable("l1", 7.3, 8.3, "cm", "distance between the bearings of shaft 1"),
        Variable("l2", 7.3, 8.3, "cm", "distance between the bearings of shaft 2"),
        Variable("d1", 2.9, 3.9, "cm", "diameter of shaft 1"),
        Variable("d2", 5, 5.5, "cm", "diameter of shaft 2"),
    ),
    objectives=(Objective("volume", "cm³"), Objective("stress"), VIOLATION),
    formulas=(
        r"f_1 = 0.7854\,b m^2 (\tfrac{10}{3} z^2 + \dots) + \dots",
        r"f_2 = \tfrac{10}{d_1^3} \sqrt{(\tfrac{745\,l_1}{m z})^2 + 1.69 \cdot 10^7}",
        violation_formula(3, 11),
    ),
    ideal=(2352.34611145, 694.233587469, 0.0),
    nadir=(6634.56208, 1695.96387746, 397.358927317),
)


def gear_train(X: Array) -> Array:
    z1, z2, z3, z4 = X.T
    error = np.abs(6.931 - z3 * z4 / (z1 * z2))
    return np.column_stack([error, X.max(axis=1), violation(0.5 - error / 6.931)])


RE36 = re_problem(
    "RE36 Gear train",
    gear_train,
    description="Come close to a ratio of 6.931 with four small gears.",
    source="Deb and Srinivasan (2005)",
    variables=tuple(Variable(f"z{i}", 12, 60, "", f"teeth of gear {i}", integer=True) for i in range(1, 5)),
    objectives=(Objective("ratio error"), Objective("largest gear", "teeth"), VIOLATION),
    formulas=(
        r"f_1 = |6.931 - \tfrac{z_3 z_4}{z_1 z_2}|",
        r"f_2 = \max(z_1, z_2, z_3, z_4)",
        r"f_3 = \max(0, f_1/6.931 - 0.5)",
    ),
    ideal=(7.89473684213e-05, 12.0, 0.0),
    nadir=(5.931, 56.0, 0.355720675227),
)


def rocket_injector(X: Array) -> Array:
    a, h, o, t = X.T
    face = (
        0.692
        + a * (0.477 - 0.167 * a - 0.0129 * h - 0.0634 * o - 0.0521 * t)
        + h * (-0.687 + 0.0796 * h - 0.0257 * o + 0.00156 * t)
        + o * (-0.08 + 0.0877 * o + 0.00198 * t)
        + t * (-0.065 + 0.0184 * t)
    )
    length = (
        0.153
        + a * (-0.322 + 0.175 * a + 0.0185 * h - 0.251 * o + 0.0134 * t)
        + h * (0.396 - 0.0701 * h + 0.179 * o + 0.0296 * t)
        + o * (0.424 + 0.015 * o + 0.0752 * t)
        + t * (0.0226 + 0.0192 * t)
    )
    tip = (
        0.37
        + a * (-0.205 + a * (0.202 * h - 0.281 * o - 0.135) + 0.0141 * h + 0.208 * o + t * (0.353 - 0.184 * t))
        + h * (0.0307 + h * (0.0998 - 0.342 * a - 0.245 * o) + o * (0.281 * (o - a) - 0.0301))
        + o * (0.108 - 0.226 * o - 0.0497 * t)
        + t * (1.019 - 0.423 * t)
    )
    return np.column_stack([face, length, tip])


RE37 = re_problem(
    "RE37 Rocket injector",
    rocket_injector,
    description="Keep an injector's face and tip cool and its flame short. All quantities are scaled.",
    source="Vaidyanathan, Tucker, Papila and Shyy (2003)",
    variables=(
        Variable("a", 0, 1, "", "angle of the hydrogen flow"),
        Variable("h", 0, 1, "", "hydrogen area"),
        Variable("o", 0, 1, "", "oxygen area"),
        Variable("t", 0, 1, "", "thickness of the oxidiser post's tip"),
    ),
    objectives=(Objective("face temperature"), Objective("combustion length"), Objective("tip temperature")),
    formulas=(
        r"f_1 = 0.692 + 0.477\,a - \dots",
        r"f_2 = 0.153 - 0.322\,a + \dots",
        r"f_3 = 0.37 + 1.019\,t - \dots",
        r"f_1, f_2 \text{ quadratic, } f_3 \text{ cubic fits}",
    ),
    ideal=(0.00889341391106, 0.00488, -0.431499999825),
    nadir=(0.98949120096, 0.956587924661, 0.987530948586),
)
