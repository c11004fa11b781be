package disorder

// ladder is count equally spaced values of equal weight, from low to high.
var ladder = Family{
	Name: "ladder",
	Help: "count equally spaced values, from low to high.",
	Params: []Param{
		{Name: "low", Check: magnitude}, {Name: "high", Check: magnitude}, {Name: "count", Integer: true, Check: modeCount},
	},
	values: func(p []float64) ([]float64, error) {
		low, high, count := p[0], p[1], int(p[2])
		switch {
		case count == 1 && low == high:
			return []float64{low}, nil
		case high <= low:
			return nil, paramErrorf("high", "must be above low (%g)", low)
		case count == 1:
			return nil, paramErrorf("count", "must be at least 2, to hold both low and high")
		}
		eps := make([]float64, count)
		eps[0], eps[count-1] = low, high
		for i := 1; i < count; i++ {
			if i < count-1 {
				// Rounding gives 0.07 where the sum gives 0.06999999999999999.
				eps[i] = roundDigits(low+(high-low)*float64(i)/float64(count-1), 15)
			}
			if eps[i] <= eps[i-1] {
				return nil, paramErrorf("count", "makes steps too small to tell apart in 15 digits")
			}
		}
		return eps, nil
	},
}
