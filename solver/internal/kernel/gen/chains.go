package main

import "math"

// laneChains mirrors the methods of chain, tilt and envelope in package montecarlo. Where those branch, these choose.
func laneChains() {
	const plain, reporting = "func(e *byte, on uint32)", "func(e *byte, on uint32) uint32"
	kernel("Aim", plain, aim)
	kernel("Solve", plain, solve)
	kernel("Accepts", reporting, func(w *sweep) {
		f := w.field
		w.report(f("Uniform").below(f("Power").times(f("Factor")).over(f("Divisor"))))
	})
	kernel("Measure", reporting, measure)
	kernel("Fit", reporting, fit)
	kernel("Wait", plain, func(w *sweep) {
		f := w.field
		w.increase(f("Next"), f("Exponential").over(log1p(f("Mass").negated()).abs()).floor().plus(w.number(1)))
	})
	kernel("Ramp", plain, func(w *sweep) {
		f, n := w.field, w.number
		bath := f("Next").minus(f("Origin")).times(f("Slope")).plus(f("Cold"))
		f("Bath").store(bath)
		f("Thinning").store(f("Slope").equals(n(0)).choose(n(0), n(1).over(bath).minus(f("Beta")).over(f("Lambda"))))
	})
	kernel("Downhill", reporting, func(w *sweep) {
		change := w.field("Side").times(w.number(0.5)).plus(w.field("Change"))
		w.field("Change").store(change)
		w.report(change.below(w.number(0)))
	})
	kernel("Affords", reporting, func(w *sweep) {
		w.report(w.field("Change").below(w.field("Bath").times(w.field("Exponential"))))
	})
}

// leastExponent spares exp its slow cases. A chance below e⁻¹⁰⁰ is as good as 0, since no uniform is below 2⁻⁵².
const leastExponent = -100

func aim(w *sweep) {
	f, n := w.field, w.number
	v := f("HZZ").plus(f("Side")).times(n(0.5)).minus(f("Drop")).plus(f("GZ"))
	f("V").store(v)
	exponent := v.above(n(0)).choose(f("Decay").plus(f("Thinning")).negated().times(v), v)
	f("Exponent").store(exponent.atLeast(n(leastExponent)))
	f("Factor").store(n(1))
	f("Divisor").store(n(1))
	f("Shift").store(n(0))
}

func solve(w *sweep) {
	f, n := w.field, w.number
	v := f("Exponential").negated()
	v = f("Decay").plus(n(1)).times(f("Uniform")).below(n(1)).choose(v.over(f("Decay").negated()), v)
	rise := v.minus(f("V"))
	slope, bend := f("HGZ").over(f("Norm")).plus(f("Norm")), f("HGG").over(f("GG"))
	there := slope.squared().plus(bend.plus(bend).times(rise)).root()
	falling := slope.below(n(0))
	distance := falling.choose(there.minus(slope), rise.plus(rise)).over(falling.choose(bend, slope.plus(there)))
	along := f("GZ").over(f("Norm")).plus(distance)
	on := w.on()
	set := func(name string, x value) { f(name).store(on.choose(x, f(name))) }
	exponent := along.times(n(-0.5)).times(along)
	exponent = v.above(n(0)).choose(exponent.minus(f("Thinning").times(v)), exponent)
	set("Exponent", exponent.atLeast(n(leastExponent)))
	set("Factor", f("LeastSlope").notAbove(there).choose(f("LeastSlope"), n(0)))
	set("Divisor", there)
	set("Shift", distance.over(f("Norm")))
}

func measure(w *sweep) {
	f, n := w.field, w.number
	f("LogZ").store(f("AA").times(n(0.5)).plus(f("LogVolume")))
	drop := f("AA").plus(f("BB")).times(n(0.5))
	f("Drop").store(drop)
	mean, tolerance := f("Rise").minus(drop), 0.4
	near := mean.squared().notAbove(f("GG").plus(f("RiseVariance")).times(n(tolerance * tolerance)))
	w.report(near.or(mean.above(n(0)).and(f("Lambda").equals(f("Limit")))))
}

func fit(w *sweep) {
	const (
		peak           = 1 / (math.Sqrt2 * math.SqrtPi)
		far, farMass   = 4, 0.00033546262790251185
		near, nearMass = 2.75, 0.022794180883612344
	)
	f, n := w.field, w.number
	norm, spread := f("GG").root(), f("HHGG").over(f("GG")).root()
	f("Norm").store(norm)
	isNear := norm.below(spread.times(n(12)))
	rare := isNear.choose(n(nearMass), n(farMass))
	slope := norm.minus(isNear.choose(n(near), n(far)).times(spread))
	share := n(1).over(f("Decay")).plus(n(1)).times(n(peak)).over(slope).plus(rare)
	better := slope.above(n(0)).and(share.below(n(1)))
	f("Mass").store(better.choose(share.times(f("Power")), f("Power")))
	f("LeastSlope").store(slope)
	f("RareShare").store(rare.over(share))
	w.report(better)
}
