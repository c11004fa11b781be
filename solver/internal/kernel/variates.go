package kernel

const (
	// Layers is the number of layers of the normal ziggurat.
	Layers = 1024
	// Chunk is the most variates that one call may draw.
	Chunk = 1024
)

// Lanes holds Width xoshiro256++ generators, word by word. Element i of a slice draws from generator i mod Width.
type Lanes = [4][Width]uint64

// Mark names elements that a kernel has left to its caller: Width·b + j, for the high byte b and each bit j of the low byte.
type Mark = uint16

// Marks is room for the marks of one call.
type Marks = [Chunk / Width]Mark

// Ziggurat sets each dst[i] to Signed(r)·widths[r mod Layers] for a fresh output r, and marks those of zero width.
func Ziggurat(dst []float64, l *Lanes, widths *[Layers]float64, m *Marks) []Mark {
	_ = m[:len(dst)/Width]
	switch vector(len(dst)) {
	case avx512:
		return m[:layersAVX512(dst, l, widths, m)]
	case avx2:
		return m[:layersAVX2(dst, l, widths, m)]
	}
	return m[:layersGo(dst, l, widths, m)]
}

// Cubes replaces each z[i] by Cube(z[i], d[i], w[i], u) for a fresh uniform u if that is sure, and else marks it.
func Cubes(z, d, w []float64, l *Lanes, m *Marks) []Mark {
	_, d, w = m[:len(z)/Width], d[:len(z)], w[:len(z)]
	switch vector(len(z)) {
	case avx512:
		return m[:cubesAVX512(z, d, w, l, m)]
	case avx2:
		return m[:cubesAVX2(z, d, w, l, m)]
	}
	return m[:cubesGo(z, d, w, l, m)]
}
