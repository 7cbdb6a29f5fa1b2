"""The figures of Wangdee's planning studies. Money is in millions of dollars."""

from typing import NamedTuple


class Printed(NamedTuple):
    cost: float
    life_years: int
    p_healthy: float
    p_marginal: float
    dpui: float
    ecost: float
    epic: float
    annual_payment: float
    total: float


# Tables 9.6 to 9.8. The first builds nothing.
FACTS = [
    Printed(0, 40, 0.86200, 0.13721, 19.97, 0.201986, 0.027714, 0, 0.230),
    Printed(8, 20, 0.86703, 0.13256, 10.39, 0.121880, 0.016156, 0.856, 0.994),
    Printed(8, 20, 0.87727, 0.12257, 3.95, 0.048175, 0.005905, 0.856, 0.910),
    Printed(36, 40, 0.99343, 0.00653, 1.33, 0.016988, 0.000111, 3.169, 3.186),
]
# Table 9.9, for the last two of those: each year's ECOST and EPIC together, and the present value.
FOUR_YEARS = {2: ([0.054, 0.120, 0.269, 0.532], 3.880), 3: ([0.017, 0.032, 0.075, 0.169], 11.580)}
# Tables 9.10 to 9.12.
LINES = [
    Printed(0, 40, 0.69183, 0.30656, 51.90, 10.903, 3.342, 0, 14.245),
    Printed(32, 40, 0.96491, 0.03352, 47.35, 9.913, 0.333, 2.818, 13.064),
    Printed(20.64, 40, 0.70561, 0.29296, 38.50, 8.073, 2.365, 1.817, 12.255),
    Printed(52, 40, 0.96755, 0.03123, 30.48, 6.267, 0.196, 4.579, 11.042),
    Printed(42.72, 40, 0.70562, 0.29304, 30.06, 6.343, 1.859, 3.762, 11.964),
    Printed(94.72, 40, 0.98036, 0.01868, 20.74, 4.341, 0.081, 8.340, 12.762),
]
# Table 10.14: the cost before maintenance, the annual payment, ECOST and the total.
FOR_WIND = [
    (12.0, 1.057, 5.123, 6.180),
    (35.2, 3.099, 4.729, 7.828),
    (14.4, 1.268, 5.740, 7.008),
    (55.2, 4.861, 4.339, 9.200),
    (32.0, 2.818, 4.609, 7.427),
    (24.0, 2.113, 4.174, 6.287),
    (44.0, 3.874, 3.664, 7.538),
    (24.0, 2.113, 4.883, 6.996),
    (41.6, 3.663, 4.216, 7.879),
    (32.0, 2.818, 3.394, 6.212),
    (49.6, 4.367, 3.146, 7.513),
]
# ECOST by bus, for each table and the example that reruns it.
WIND_BUSES = {
    ("10.4", "rts-wind-120"): {1: 15.172, 8: 15.179, 13: 15.882, 18: 15.254},
    ("10.5", "rts-wind-480"): {1: 11.057, 8: 10.955, 13: 10.391, 18: 10.589},
    ("10.6", "modified-rts-wind-120"): {1: 8.154, 8: 8.186, 13: 9.977, 18: 9.732},
    ("10.7", "modified-rts-wind-480"): {1: 5.701, 8: 6.068, 13: 8.917, 18: 9.638},
}
