// Package kernel holds the loops over oscillators in which Monte Carlo spends its time, in AVX-512, AVX2 and plain Go.
//
// All three give the same bits. No product is fused with a sum, and a sum over a slice keeps Width partial sums,
// element i going to sum i mod Width, which are added as ((0+4) + (2+6)) + ((1+5) + (3+7)).
// A slice shorter than Width is summed in order, in Go. Any other must be a multiple of Width long.
// The first slice of a call sets the length, and the others must be at least as long.
package kernel

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

//go:generate go run -C gen . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel

// Width is the number of lanes, whatever the instruction set.
const Width = 8

// Pad gives the length of a slice that holds n values and suits the kernels.
func Pad(n int) int {
	if n < Width-2 {
		return n
	}
	return (n + Width - 1) / Width * Width
}

// The instruction sets, from the least capable.
const (
	portable = iota
	avx2
	avx512
)

var names = []string{"off", "avx2", "avx512"}

var level, errLevel = choose(os.Getenv("QUENCH_SIMD"))

// choose gives the best instruction set that the CPU has and the limit allows.
func choose(limit string) (int, error) {
	if limit == "" {
		return supported(), nil
	}
	i := slices.Index(names, strings.ToLower(limit))
	if i < 0 {
		return portable, fmt.Errorf("QUENCH_SIMD is %q; it must be avx512, avx2 or off", limit)
	}
	return min(i, supported()), nil
}

// SIMD names the instruction set in use. A bad QUENCH_SIMD is an error, and leaves the portable kernels in use.
func SIMD() (string, error) { return names[level], errLevel }
