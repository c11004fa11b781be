package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// exercise calls every kernel on n random values, and prints all that they give.
func exercise(n int) string {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	draw := func(value func() float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = value()
		}
		return values
	}
	y, z := draw(func() float64 { return random.NormFloat64() * math.Pow(10, float64(random.IntN(9))) }), draw(random.NormFloat64)
	h, s, side := draw(random.Float64), draw(random.Float64), draw(random.ExpFloat64)
	out := fmt.Sprintln(Change(h, y, z), Dot(y, z)) + fmt.Sprintln(Project(y, z, h, s)) + fmt.Sprintln(Moments(y, h, s, side))
	Step(y, z, h, s, 0.3)
	Add(y, z)
	Scale(side, s)
	Fold(y, side)
	out += fmt.Sprintln(y, z, side)
	if n < Width {
		return out
	}
	var lanes Lanes
	var marks Marks
	var widths [Layers]float64
	for j := range Width {
		SetLane(&lanes, j, Xoshiro{random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64()})
	}
	for i := range Layers * 9 / 10 {
		widths[i] = 3 * random.Float64()
	}
	out += fmt.Sprintln(Ziggurat(z, &lanes, &widths, &marks), z, lanes)
	return out + fmt.Sprintln(Cubes(z, side, h, &lanes, &marks), z, lanes)
}

func TestEveryInstructionSetGivesTheSameBits(t *testing.T) {
	defer func(before int) { level = before }(level)
	t.Logf("this CPU has %v", names[:supported()+1])
	if supported() == portable {
		t.Skip("there is no vector kernel to compare")
	}
	for _, n := range []int{1, 5, 8, 16, 104, Chunk} {
		level = portable
		want := exercise(n)
		for level = avx2; level <= supported(); level++ {
			if exercise(n) != want {
				t.Errorf("%s differs on %d values", names[level], n)
			}
		}
	}
}

func TestTheLimitOnInstructionSets(t *testing.T) {
	for limit, want := range map[string]int{"": supported(), "OFF": portable, "avx2": min(avx2, supported()), "avx512": supported()} {
		if got, err := choose(limit); got != want || err != nil {
			t.Errorf("choose(%q) = %d, %v", limit, got, err)
		}
	}
	if _, err := choose("sse"); err == nil {
		t.Error("an unknown name was taken")
	}
}

// The first outputs of the authors' xoshiro256++ from the state 1, 2, 3, 4.
func TestXoshiro(t *testing.T) {
	x := Xoshiro{1, 2, 3, 4}
	for _, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386} {
		var got uint64
		if got, x = x.Next(); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}
