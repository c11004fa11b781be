package main

// laneFrames mirrors the methods of frame in package montecarlo.
func laneFrames() {
	kernel("Reach", "func(along, across, length, y, z, side []byte, on uint32)", func(w *sweep) {
		w.each("side", func(at entry) {
			along := at("y").plus(at("z"))
			at("along").store(along)
			at("across").store(at("side"))
			at("length").store(along.squared().plus(at("side")).root())
		})
	})
	kernel("Split", "func(toward, across, rest []byte, on uint32)", func(w *sweep) {
		w.each("toward", func(at entry) {
			share := at("across").over(at("toward").squared().plus(at("rest")))
			at("toward").store(share.root().times(at("toward")))
			at("across").store(share.times(at("rest")))
		})
	})
	kernel("AddSums", "func(sums, roots, z, toward, cos, sin []byte, on uint32)", func(w *sweep) {
		w.update("sums", func(at entry) value {
			return at("z").times(at("cos")).plus(at("toward").times(at("sin"))).times(at("roots")).plus(at("sums"))
		})
	})
	kernel("Turn", "func(cos, sin, along, across, length, toward []byte, on uint32)", func(w *sweep) {
		lanes := w.on()
		w.each("cos", func(at entry) {
			on := at("along").times(at("cos")).plus(at("toward").times(at("sin")))
			along := at("along").times(at("sin")).minus(at("toward").times(at("cos")))
			off := along.squared().plus(at("across")).root()
			turned := lanes.and(at("length").differs(w.number(0)))
			set := func(name string, x value) { at(name).store(turned.choose(x, at(name))) }
			set("cos", on.over(at("length")))
			set("sin", off.over(at("length")))
			set("along", along)
			set("length", off)
		})
	})
}
