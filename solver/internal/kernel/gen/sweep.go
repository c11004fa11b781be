package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// columnBytes is the size of lanes.Column.
const columnBytes = 8 * 32

// sweep is the loop in which a kernel of package lanes passes over the vectors that hold a lane of its mask `on`.
type sweep struct {
	set
	// pointers holds the parameters that are pointers or slices.
	pointers map[string]reg.Register
	// offset is the place of the vector in a column, in bytes. left is the mask from that vector on.
	offset, left reg.GPVirtual
	// place is the bit of the vector's first lane, and result gathers the mask that the kernel returns.
	place, result reg.GPVirtual
}

// kernel writes a function of package lanes, in both instruction sets. The body handles one vector.
// In the signature, only the sizes of the types matter.
func kernel(name, signature string, body func(w *sweep)) {
	TEXT(name, 0, signature)
	w := &sweep{pointers: map[string]reg.Register{}, offset: GP64(), left: GP32(), place: GP32(), result: GP32()}
	parsed, err := parser.ParseExpr(signature)
	if err != nil {
		panic(err)
	}
	for _, parameters := range parsed.(*ast.FuncType).Params.List {
		for _, name := range parameters.Names {
			switch parameters.Type.(type) {
			case *ast.StarExpr:
				w.pointers[name.Name] = Load(Param(name.Name), GP64())
			case *ast.ArrayType:
				w.pointers[name.Name] = Load(Param(name.Name).Base(), GP64())
			}
		}
	}
	Load(Param("on"), w.left)
	XORQ(w.offset, w.offset)
	returns := !strings.HasSuffix(signature, ")")
	if returns {
		XORL(w.result, w.result)
		MOVL(U32(1), w.place)
	}
	CMPB(Mem{Symbol: Symbol{Name: "·avx512"}, Base: reg.StaticBase}, U8(0))
	JEQ(LabelRef("AVX2"))
	for _, w.set = range sets {
		lanes, next := 8/w.parts, newLabel("next")
		Label(w.name)
		TESTL(U32(1<<lanes-1), w.left)
		JZ(LabelRef(next))
		body(w)
		Label(next)
		ADDQ(U8(8*lanes), w.offset)
		if returns {
			SHLL(U8(lanes), w.place)
		}
		SHRL(U8(lanes), w.left)
		JNZ(LabelRef(w.name))
		if returns {
			ANDL(Load(Param("on"), GP32()), w.result)
			Store(w.result, ReturnIndex(0))
		}
		finish()
	}
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

// report adds the lanes where a condition holds to the mask that the kernel returns.
func (w *sweep) report(c condition) {
	bits := c.bits()
	IMULL(w.place, bits)
	ORL(bits, w.result)
}

var nibbles Mem

// on gives the lanes of the vector that are in the kernel's mask.
func (w *sweep) on() condition {
	if w.wide() {
		k := K()
		KMOVB(w.left, k)
		return condition{w.set, k}
	}
	if nibbles.Base == nil {
		nibbles = GLOBL("nibbles", RODATA|NOPTR)
		for i := range 16 * 4 {
			DATA(8*i, U64(-uint64(i/4>>(i%4)&1)))
		}
	}
	table, index := GP64(), GP64()
	LEAQ(nibbles, table)
	MOVL(w.left, index.As32())
	ANDL(U8(15), index.As32())
	SHLL(U8(5), index.As32())
	return condition{w.set, w.load(Mem{Base: table, Index: index, Scale: 1})}
}

// column gives the vector in the i-th column that a parameter points to.
func (w *sweep) column(parameter string, i int) value {
	return value{w.set, Mem{Base: w.pointers[parameter], Index: w.offset, Scale: 1, Disp: i * columnBytes}}
}

// argument gives a float64 parameter in every lane.
func (w *sweep) argument(name string) value {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return w.broadcast(parameter.Addr)
}

// increase adds to a column in the lanes of the mask.
func (w *sweep) increase(column, by value) { column.store(w.on().choose(by.plus(column), column)) }

// field gives the vector in a column of the parameter e, a *lanes.Chains.
func (w *sweep) field(name string) value {
	file, err := parser.ParseFile(token.NewFileSet(), "../../lanes/lanes.go", nil, 0)
	if err != nil {
		panic(err)
	}
	var names []string
	for node := range ast.Preorder(file) {
		if spec, ok := node.(*ast.TypeSpec); ok && spec.Name.Name == "Chains" {
			for _, field := range spec.Type.(*ast.StructType).Fields.List {
				for _, ident := range field.Names {
					names = append(names, ident.Name)
				}
			}
		}
	}
	if !slices.Contains(names, name) {
		panic("lanes.Chains has no field " + name)
	}
	return w.column("e", slices.Index(names, name))
}

// entry gives the vector in one column of a slice.
type entry func(slice string) value

// length gives the size of a slice of columns, in bytes.
func length(slice string) reg.Register {
	n := Load(Param(slice).Len(), GP64())
	IMUL3Q(U32(columnBytes), n, n)
	return n
}

// entries loops from the byte `first` of some slices of columns up to the byte `end`, in strides.
func (w *sweep) entries(first, end reg.Register, stride Op, body func(entry)) {
	at, top := GP64(), newLabel("entry")
	MOVQ(first, at)
	Label(top)
	body(func(slice string) value { return value{w.set, Mem{Base: w.pointers[slice], Index: at, Scale: 1}} })
	ADDQ(stride, at)
	CMPQ(at, end)
	JB(LabelRef(top))
}

// each loops over the columns of a slice.
func (w *sweep) each(slice string, body func(entry)) {
	w.entries(w.offset, length(slice), U32(columnBytes), body)
}

// update stores a new value in each column of a slice, in the lanes of the mask.
func (w *sweep) update(slice string, body func(entry) value) {
	on := w.on()
	w.each(slice, func(at entry) { at(slice).store(on.choose(body(at), at(slice))) })
}

// sum adds up terms over the columns of a slice, in the order that package kernel has for as many values.
func (w *sweep) sum(slice string, totals []value, terms func(entry) []value) {
	end := length(slice)
	partial := func(first reg.Register, stride int, keep func(k int, sum value)) {
		sums := make([]vec, len(totals))
		for k := range sums {
			sums[k] = w.vec()
			VXORPD(sums[k], sums[k], sums[k])
		}
		w.entries(first, end, U32(stride*columnBytes), func(at entry) {
			for k, term := range terms(at) {
				VADDPD(term.at, sums[k], sums[k])
			}
		})
		for k, sum := range sums {
			keep(k, value{w.set, sum})
		}
	}
	long, eighth, done := newLabel("long"), newLabel("eighth"), newLabel("summed")
	CMPQ(end, U32(8*columnBytes))
	JAE(LabelRef(long))
	partial(w.offset, 1, func(k int, sum value) { totals[k].store(sum) })
	JMP(LabelRef(done))

	Label(long)
	size := 64 / w.parts
	room, first, slot := AllocLocal(8*size*len(totals)), GP64(), GP64()
	MOVQ(w.offset, first)
	XORQ(slot, slot)
	Label(eighth)
	partial(first, 8, func(k int, sum value) { VMOVUPD(sum.at, room.Offset(8*size*k).Idx(slot, 1)) })
	ADDQ(U32(columnBytes), first)
	ADDQ(U8(size), slot)
	CMPQ(slot, U32(8*size))
	JB(LabelRef(eighth))
	for k, total := range totals {
		pair := func(i int) value {
			return value{w.set, room.Offset(size * (8*k + i))}.plus(value{w.set, room.Offset(size * (8*k + i + 4))})
		}
		total.store(pair(0).plus(pair(2)).plus(pair(1).plus(pair(3))))
	}
	Label(done)
}
