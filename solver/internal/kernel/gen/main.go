// Gen writes the assembly of packages kernel and lanes. It is a module of its own so that quench does not depend on
// avo. Each kernel is written once, over an instruction set, and mirrors its Go version operation for operation.
package main

import (
	"flag"
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var sets = []set{{"AVX512", 1}, {"AVX2", 2}}

func main() {
	forLanes := flag.Bool("lanes", false, "write package lanes, and not package kernel")
	flag.Parse()
	ConstraintExpr("amd64")
	if *forLanes {
		laneVariates()
		laneFunctions()
		laneMoves()
		laneChains()
		laneFrames()
	} else {
		for _, s := range sets {
			s.layers()
			s.cubes()
			s.moves()
		}
	}
	Generate()
}

// set is an instruction set, in which a block of eight lanes takes `parts` registers.
type set struct {
	name  string
	parts int
}

type vec = reg.VecVirtual

func (s set) wide() bool { return s.parts == 1 }

func (s set) vec() vec {
	if s.wide() {
		return ZMM()
	}
	return YMM()
}

// text begins a function.
func (s set) text(name, signature string) {
	TEXT(name+s.name, NOSPLIT, signature)
	Pragma("noescape")
}

// op gives a new register that holds `a instruction b`. Only b may be in memory.
func (s set) op(instruction func(...Op), a vec, b Op) vec {
	out := s.vec()
	instruction(b, a, out)
	return out
}

func (s set) add(a vec, b Op) vec { return s.op(VADDPD, a, b) }
func (s set) sub(a vec, b Op) vec { return s.op(VSUBPD, a, b) }
func (s set) mul(a vec, b Op) vec { return s.op(VMULPD, a, b) }

func (s set) load(m Mem) vec {
	out := s.vec()
	VMOVUPD(m, out)
	return out
}

var constants = map[uint64]Mem{}

// constant gives an operand in memory with the same bits in every lane.
func constant(bits uint64) Mem {
	if _, ok := constants[bits]; !ok {
		constants[bits] = GLOBL(fmt.Sprintf("constant%016x", bits), RODATA|NOPTR)
		for lane := range 8 {
			DATA(8*lane, U64(bits))
		}
	}
	return constants[bits]
}

// loop runs over the blocks of the named slices, which are not empty. Its body gets the index of the block's first
// element, and for each part of the block the addresses in each slice.
func (s set) loop(slices []string, body func(i reg.Register, at [][]Mem)) {
	n, i := Load(Param(slices[0]).Len(), GP64()), GP64()
	at := make([][]Mem, s.parts)
	for _, name := range slices {
		base := Load(Param(name).Base(), GP64())
		for part := range at {
			at[part] = append(at[part], Mem{Base: base, Index: i, Scale: 8, Disp: 32 * part})
		}
	}
	XORQ(i, i)
	Instruction(&ir.Instruction{Opcode: "PCALIGN", Operands: []Op{U8(32)}})
	Label("block")
	body(i, at)
	ADDQ(U8(8), i)
	CMPQ(i, n)
	JB(LabelRef("block"))
}

func finish() {
	VZEROUPPER()
	RET()
}
