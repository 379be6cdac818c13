"""Every numerical tolerance of the solver."""

#: Demands and capacities with no more decimals than this add up exactly, as written.
EXACT_DECIMALS = 6

#: With longer ones, such as 1/6 or a float32, a load may pass the capacity by this share.
OVERLOAD = 1.5e-7

#: A time, a duration or a distance may pass its limit by this share: the noise of float sums.
LATENESS = 1e-11

#: A cost this close to a short decimal, as a share of it, is that decimal.
DECIMAL_NOISE = 1e-15

#: With decimal costs, "optimal" means that no solution is cheaper by this share of the cost.
RELATIVE_GAP = 1e-7

#: With integer costs, a bound is rounded up only once it passes an integer by this much.
ROUNDING_MARGIN = 1e-2

#: Integer costs count as exact while no solution can cost more; past it, floats lose units.
LARGEST_EXACT_COST = 1e11

#: A route improves the master when its reduced cost is below minus this share of a typical arc.
REDUCED_COST = 1e-7

#: Costs that differ by less than this share are a tie.
TIE = 1e-12

#: An LP value this close to an integer is that integer.
INTEGRALITY = 1e-6

#: A cut counts as violated from this amount, in vehicles.
CUT_VIOLATION = 1e-4
