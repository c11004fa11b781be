//go:build !amd64

package montecarlo

type bank struct{}

// abreast is never called, since no lanes are available.
func (*method) abreast([]*run, *float64) (failed *run, err error) { return nil, nil }
