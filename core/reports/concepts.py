"""The words of Gridwell's pages that are not indices, in the groups that the Help page shows."""

from typing import NamedTuple


class Concept(NamedTuple):
    plain: str
    meaning: str
    example: str
    # What the literature calls it.
    formal: str = ""


WORK = {
    "study": Concept(
        "Study",
        "One question, with the alternatives that answer it. All are run on the same simulated "
        "years, and kept together in the library.",
        "Two policies, each with and without a wind farm, make 2 × 2 = 4 alternatives.",
    ),
    "baseline": Concept(
        "Baseline",
        "What the others are measured against: a comparison's first alternative, or the years on "
        "which a scheme is calibrated.",
        "The baseline loses 50 MWh a year, and an alternative 40. It saves 50 − 40 = 10 MWh.",
    ),
    "scenario": Concept(
        "Scenario",
        "Everything that one simulation needs: a system, its load, any changes to it, and how to "
        "study it. It can be edited and run again.",
        "The RBTS test system, with 20% more load and a 40 MW wind farm at bus 3.",
    ),
    "run": Concept(
        "Run",
        "One simulation of a scenario. It keeps its own copy of the inputs, and never changes.",
        "A run of 1,000 years plays out failures and repairs in 1,000 × 8,760 = 8,760,000 hours. "
        "These are 1,000 ways that one year could go, and not a forecast of the next 1,000.",
        "Monte Carlo simulation",
    ),
    "sweep": Concept(
        "Sweep",
        "A run for each of several values of one input, to show how an index follows it.",
        "Loads of 0.9, 1 and 1.1 times today's make three runs, with the same failures.",
    ),
}
SURENESS = {
    "noise": Concept(
        "Noise",
        "The part of a simulated figure that is luck. Gridwell calls a difference better or worse "
        "only if its 95% interval leaves out zero. More years make the noise smaller.",
        "A saving of 3 ± 5 MWh may be no saving. Four times the years halve the margin to "
        "5 ÷ 2 = 2.5 MWh, which would settle it if the saving held.",
        "Sampling error",
    ),
    "interval": Concept(
        "95% interval",
        "The range in which the true average probably lies: 19 of 20 such ranges hold it. It is "
        "about two standard errors each way, and wider if the years are few. It does not say how "
        "bad one year can be, and it takes the inputs as right.",
        "A mean of 140 MWh has a standard error of 5. Over many years its interval is from "
        "140 − 1.96 × 5 = 130 to 140 + 1.96 × 5 = 150. Over five years, 2.78 takes the place of "
        "1.96.",
        "Confidence interval, by Student's t",
    ),
    "standard-error": Concept(
        "Standard error",
        "How far a simulated average typically lies from the true one. Gridwell shows only the "
        "digits that it supports. As a share of the average, it is the coefficient of variation.",
        "Years have a standard deviation of 200 MWh. The average of 1,600 years has an error of "
        "200 ÷ 40 = 5 MWh, since 40 is the square root of 1,600.",
    ),
    "standard-deviation": Concept(
        "Spread between years",
        "How far one year typically lies from the average year. More years do not shrink it.",
        "Three years with 1, 2 and 3 interruptions have an average of 2, and a standard deviation "
        "of 1.",
        "Standard deviation",
    ),
    "bad-years": Concept(
        "Bad years",
        "The 95th percentile is the level that only one year in twenty exceeds. CVaR is the "
        "average of those worst years.",
        "The worst 5 of 100 years lose 200, 220, 250, 330 and 500 MWh. Their average is "
        "(200 + 220 + 250 + 330 + 500) ÷ 5 = 300 MWh.",
        "Percentiles, and conditional value at risk (CVaR)",
    ),
    "none-seen": Concept(
        "When none is seen",
        "Something that no simulated year had can still happen. The number of clear years bounds "
        "how rare it is.",
        "After 3,000 years with no interruption, fewer than about 1 year in 3,000 ÷ 3 = 1,000 has "
        "one, with 95% confidence.",
        "The rule of three",
    ),
    "seed": Concept(
        "Seed",
        "The number that fixes a run's random failures and wind. Runs with one seed meet the same "
        "failures, so their difference is much surer than either figure alone.",
        "With seed 1, a line fails in hour 4,000 of year 12 both with and without the wind farm. "
        "With seed 2 it fails at other times.",
        "Common random numbers",
    ),
}
GRID = {
    "delivery-point": Concept(
        "Delivery point",
        "A bus, or substation, at which the grid hands power to customers. A single-circuit point "
        "is cut off by the loss of one line.",
        "The RBTS has six buses. Bus 1 has only generators, so it has 6 − 1 = 5 delivery points.",
        "Load bus",
    ),
    "curtailment": Concept(
        "Load cut",
        "Load that is switched off because generation or the network cannot serve it. "
        "Interruptible load has agreed to go first, and the rest is firm.",
        "Load is 185 MW and only 160 MW of generation works, so 185 − 160 = 25 MW is cut.",
        "Load curtailment, or load shedding",
    ),
    "policy": Concept(
        "Curtailment policy",
        "The rule for who is cut when some load must be. Priority order cuts where it costs least. "
        "Pass-1 starts within one line of the failure, and pass-2 within two. The total that is "
        "cut is the same.",
        "10,000 kWh must go. At a point that loses $4 a kWh that costs 10,000 × $4 = $40k. Beside "
        "the failure, at $9, it costs 10,000 × $9 = $90k.",
        "Load curtailment philosophy",
    ),
    "well-being": Concept(
        "Well-being",
        "How close the system is to trouble. An hour is healthy if any one more failure could be "
        "ridden out, marginal if one could cut load, and at risk if load is being cut.",
        "Three 50 MW units are healthy up to 2 × 50 = 100 MW of load, marginal up to "
        "3 × 50 = 150 MW, and at risk above that.",
    ),
    "network-model": Concept(
        "Network model",
        "How much of the network's physics is checked. Generation only ignores the lines. DC keeps "
        "each line within its rating. AC also checks voltages and reactive power, and is slower.",
        "A town needs 100 MW over a line rated 80 MW. Generation only sees no fault, DC cuts "
        "100 − 80 = 20 MW, and AC may cut more to hold the voltage up.",
        "Load flow",
    ),
    "method": Concept(
        "Method",
        "Sequential simulation plays whole years hour by hour, so it alone gives good and bad "
        "years and payments. State sampling draws unrelated hours, importance sampling draws "
        "failures more often and weights them down, and enumeration lists the likely states.",
        "Two units are each out for 2% of the time. Enumeration gives both being out a chance of "
        "2% × 2% = 0.04%. The other methods come near that by counting.",
    ),
    "dynamics": Concept(
        "Dynamic security",
        "What happens in the seconds after a failure, when frequency and voltage swing and relays "
        "may shed load that the system could otherwise have served.",
        "A unit trips and frequency falls below 59.5 Hz. Relays shed 10% of a 180 MW load, which "
        "is 10% × 180 = 18 MW.",
        "Transient stability",
    ),
    "test-systems": Concept(
        "Test systems",
        "Published grids on which methods are compared. The Roy Billinton Test System (RBTS) has "
        "6 buses, and the IEEE Reliability Test System (RTS) has 24.",
        "The RBTS has 240 MW of generation for a peak of 185 MW: a reserve of 240 − 185 = 55 MW.",
        "RBTS and IEEE RTS",
    ),
    "correlation": Concept(
        "Correlation of wind",
        "How alike two sites' winds are, from 0 for unrelated to 1 for the same. Autocorrelation "
        "is how alike one site's wind is to its own some hours earlier.",
        "Two sites are each calm in 20% of hours. Unrelated, both are calm in 20% × 20% = 4% of "
        "hours. With a correlation of 1, both are calm in 20%.",
    ),
    "wind-model": Concept(
        "Wind model",
        "How a site's hourly speeds are simulated: its usual speed for the season and hour, plus a "
        "departure that follows on from the hours before. A farm's capacity factor is its average "
        "output as a share of its rating.",
        "The wind is 10 km/h above its usual speed. If 0.9 of a departure lasts, the next hour is "
        "0.9 × 10 = 9 km/h above, plus a random gust or lull.",
        "Autoregressive moving average (ARMA)",
    ),
}
SCHEMES = {
    "scheme": Concept(
        "Reward and penalty scheme",
        "A regulator's rule that pays a utility in a year that is better than usual, and fines it "
        "in a worse one. Calibrating it sets what is usual, from a run or from a history.",
        "A year earns $400k for few interruptions, and is fined $100k for their length. The "
        "utility receives $400k − $100k = $300k.",
        "Performance-based regulation",
    ),
    "dead-zone": Concept(
        "Dead zone",
        "The range of an index in which a year is neither rewarded nor fined.",
        "Usual years have 1.2 interruptions, with a standard deviation of 0.4. The dead zone is "
        "from 1.2 − 0.4 ÷ 2 = 1.0 to 1.2 + 0.4 ÷ 2 = 1.4.",
        "Dead band",
    ),
    "ramp": Concept(
        "Ramp and cap",
        "Outside the dead zone, the payment grows along a ramp until it reaches its cap. Caps are "
        "in per unit (pu): multiples of a sum of money that the scheme names.",
        "The dead zone ends at 1.4, the ramp is 0.2 wide and the cap is $1M. A year at 1.5 is "
        "fined (1.5 − 1.4) ÷ 0.2 × $1M = $500k.",
    ),
}
PLANNING = {
    "n-1": Concept(
        "Survives any one outage",
        "The planner's rule that the peak load must be served with any one unit or line out.",
        "Units of 40, 40 and 20 MW can be relied on for 40 + 20 = 60 MW, with the largest out.",
        "The N-1 criterion",
    ),
    "capability": Concept(
        "Load that the system can carry",
        "The highest peak that meets a criterion: N-1, a limit on risk (probabilistic), or that "
        "limit with the worst single outage taken as permanent (joint).",
        "Today's peak is 185 MW, and the limit is reached at 200 MW. There is room for "
        "200 − 185 = 15 MW of growth.",
        "Peak load carrying capability (PLCC)",
    ),
    "annual-payment": Concept(
        "Yearly cost of a project",
        "A project's cost and maintenance, spread over its life like the payments on a loan.",
        "At 8% over 40 years, each dollar costs 8.39 cents a year. A $10M line with 5% for "
        "maintenance costs $10M × 1.05 × 0.0839 = $881k a year.",
        "Annual capital payment",
    ),
    "present-worth": Concept(
        "Present worth",
        "What money in a later year is worth today. Each year's wait divides it by one plus the "
        "discount rate.",
        "At 8%, $1.08M next year is worth $1.08M ÷ 1.08 = $1M today.",
        "Discounted value",
    ),
    "facts": Concept(
        "Devices that steer power",
        "Equipment that holds a voltage up or moves flow between lines, such as a static var "
        "compensator or a series capacitor. It can put off building a line.",
        "Two lines rated 80 MW carry 90 and 50 MW. Moving 15 MW leaves 90 − 15 = 75 MW on the "
        "first, and 50 + 15 = 65 MW on the second.",
        "Flexible AC transmission systems (FACTS)",
    ),
}
