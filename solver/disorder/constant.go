package disorder

// constant is the model without disorder.
var constant = Family{
	Name:   "constant",
	Help:   "One value, eps: no disorder.",
	Params: []Param{{Name: "eps", Check: magnitude}},
	values: func(p []float64) ([]float64, error) { return p, nil },
}
