"""Texts to start from in the editor. Each opens with its title."""

_TEXTS = (
    """\
# A drinks can
# Hold as much as possible with as little metal, and still fit a hand.
var radius [cm] in [1, 6]
var height [cm] in [3, 20]
let lid = pi * radius^2
minimize metal [cm²] = 2*lid + 2*pi*radius*height
maximize volume [ml] = lid * height
subject to height >= 3*radius
subject to volume >= 150
""",
    """\
# Where to live
# Close to work, close to the beach, and not in the lake between them.
var x [km] in [0, 10]
var y [km] in [0, 10]
minimize work [km] = sqrt((x - 2)^2 + (y - 3)^2)
minimize beach [km] = sqrt((x - 8)^2 + (y - 7)^2)
subject to (x - 5)^2 + (y - 4.5)^2 >= 1.5^2
""",
    """\
# A gear
# Teeth come in whole numbers.
var width [cm] in [0.1, 5]
int teeth in [12, 60]
let area = width^2
minimize cost = 2*area + teeth
maximize stiffness = sqrt(width) * teeth
subject to width * teeth >= 10
""",
    """\
# Ripples
# The front falls into pieces. Change the 4 and see how many.
var x in [0, 1]
var y in [-1, 1]
let waves = 4
minimize f1 = x + y^2
minimize f2 = 1 - x^2 - x*sin(2*pi*waves*x)/3 + y^2
""",
    """\
# Throwing a ball
# Far, high and with little effort: three objectives.
var speed [m/s] in [5, 30]
var angle [°] in [5, 85]
let g = 9.81
let θ = angle * pi/180
maximize distance [m] = speed^2 * sin(2*θ) / g
maximize height [m] = (speed * sin(θ))^2 / (2*g)
minimize energy [J] = 0.145 * speed^2 / 2
""",
)
EXAMPLES = {text.partition("\n")[0].removeprefix("# "): text for text in _TEXTS}
