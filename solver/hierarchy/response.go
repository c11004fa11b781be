package hierarchy

import (
	"math"
	"sync"

	"quench/solver/internal/quad"
)

// restriction[i][j] is the polynomial that is 1 at node j and 0 at the others, between 0 and node i.
var restriction = func() (r [quad.N][quad.N]quad.Series) {
	for j := range quad.N {
		var unit quad.Values
		unit[j] = 1
		cardinal := unit.Series()
		for i, x := range quad.Nodes {
			values := cardinal.Over(0, x)
			r[i][j] = values.Series()
		}
	}
	return r
}()

// member is an oscillator's part in Θ.
type member struct{ eps, share, temperature float64 }

// An oscillator's response to a panel depends on z = ε·length alone. It is tabulated as polynomials: in z below 1
// (divided by z), in z on each octave from there, and in 1/z beyond the last, where every exponential has died.
const octaves = 13

// band holds the response over one range of z.
type band struct {
	// kernel[i][j] is the rise of T at node i for a rise of D at node j, and lost[i] the share of T that is forgotten.
	kernel [quad.N][quad.N]quad.Series
	lost   [quad.N]quad.Series
}

var bands = func() (all [octaves + 2]func() *band) {
	for n := range all {
		all[n] = sync.OnceValue(func() *band { return tabulate(n) })
	}
	return all
}()

// locate gives the band of z, its place there from 0 to 1, and the factor that the band leaves out.
func locate(z float64) (n int, x, factor float64) {
	switch fraction, exponent := math.Frexp(z); {
	case z < 1:
		return 0, z, z
	case z < 1<<octaves:
		return exponent, fraction + fraction - 1, 1
	}
	return octaves + 1, (1 << octaves) / z, 1
}

func tabulate(n int) *band {
	b := new(band)
	for i := 1; i < quad.N; i++ {
		var kernel [quad.N]quad.Values
		var lost quad.Values
		for at, x := range quad.Nodes {
			z, factor := math.Ldexp(1+x, n-1), 1.0
			switch x = max(x, 1e-100); n {
			case 0:
				z, factor = x, x
			case octaves + 1:
				z = (1 << octaves) / x
			}
			var memory quad.Series
			z = float64(z * quad.Nodes[i])
			_, lost[at] = quad.Memory(z, &memory)
			lost[at] /= factor
			for j := range kernel {
				kernel[j][at] = z / factor * quad.Dot(&memory, &restriction[i][j])
			}
		}
		b.lost[i] = lost.Series()
		for j := range kernel {
			b.kernel[i][j] = kernel[j].Series()
		}
	}
	return b
}

// respond gives the change of Θ at each node of a panel: free if D stays at drive, and kernel[i][j] more for a unit
// rise of D at node j.
func respond(members []member, length, drive float64) (kernel [quad.N]quad.Values, free quad.Values) {
	var shares, gaps [len(bands)]quad.Series
	for _, m := range members {
		n, x, factor := locate(float64(m.eps * length))
		share := m.share * factor
		gap := share * (drive - m.temperature)
		for k, p := range quad.Basis(x) {
			shares[n][k], gaps[n][k] = mad(share, p, shares[n][k]), mad(gap, p, gaps[n][k])
		}
	}
	for n := range bands {
		if shares[n][0] == 0 {
			continue
		}
		b := bands[n]()
		for i := 1; i < quad.N; i++ {
			free[i] += quad.Dot(&b.lost[i], &gaps[n])
			for j := range quad.N {
				kernel[i][j] += quad.Dot(&b.kernel[i][j], &shares[n])
			}
		}
	}
	return kernel, free
}
