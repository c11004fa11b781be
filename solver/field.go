package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/hierarchy"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

const (
	// linearLimit is a tenth, less a margin for the quadrature over a mosaic's regions.
	linearLimit = 0.095
	// fieldBudget bounds the estimated CPU seconds of FieldWarnings.
	fieldBudget = 5
)

// fieldCase stands for the Monte Carlo points that are one system at N = ∞.
type fieldCase struct {
	point       model.Point
	until, risk float64
	count       int
}

// FieldWarnings says where Monte Carlo's susceptibility would be over 10% from the linear one, if anywhere.
// It compares the exact χ in the field with the linear χ, at N = ∞ and at every observed pair of times. The points are
// canonical and resolved, and until holds the last time wanted of each.
//
// That takes a millisecond or so for each system and waiting time. In a grid too large to check in a few seconds it
// takes the systems most at risk, and says how many points it left.
func FieldWarnings(points []model.Point, until []float64, o model.Observe) []string {
	return fieldWarnings(points, until, o, fieldBudget)
}

func fieldWarnings(points []model.Point, until []float64, o model.Observe, seconds float64) []string {
	if o.Field == 0 || !o.TwoTime && !o.TwoTimeModes || len(o.WaitingTimes) == 0 {
		return nil
	}
	var strong, unchecked int
	var worst hierarchy.Departure
	var worstCase fieldCase
	for _, c := range fieldCases(points, until, o) {
		if seconds <= 0 {
			unchecked += c.count
			continue
		}
		seconds -= hierarchy.FieldCost(c.point, o, c.until)
		departure, err := hierarchy.FieldDeparture(c.point, o, c.until)
		if err != nil {
			unchecked += c.count
		} else if math.Abs(departure.Excess) > linearLimit {
			strong += c.count
		}
		if math.Abs(departure.Excess) > math.Abs(worst.Excess) {
			worst, worstCase = departure, c
		}
	}
	var warnings []string
	if strong > 0 {
		warnings = append(warnings, fmt.Sprintf("field %g is too strong for a linear response at %d of the points: "+
			"the susceptibility would be %s at s = %g, t = %g, and the field should be at most %g, for\n  %s",
			o.Field, strong, offBy(worst.Excess), worst.S, worst.T, linearField(worstCase, o, worst.Excess), worstCase.point))
	}
	if unchecked > 0 {
		warnings = append(warnings, fmt.Sprintf("field %g was not checked for a linear response at %d of the points; "+
			"where it was, the susceptibility is at worst %s", o.Field, unchecked, offBy(worst.Excess)))
	}
	return warnings
}

func offBy(excess float64) string {
	switch {
	case excess >= 9:
		return fmt.Sprintf("%.2g times too high", 1+excess)
	case excess < 0:
		return fmt.Sprintf("%.2g%% too low", -100*excess)
	case excess < 0.1:
		return fmt.Sprintf("%.2g%% too high", 100*excess)
	}
	return fmt.Sprintf("%.0f%% too high", 100*excess)
}

// fieldCases lists the distinct systems among the points that measure χ, those most at risk first.
func fieldCases(points []model.Point, until []float64, o model.Observe) (cases []fieldCase) {
	places := map[string]int{}
	for i, p := range points {
		if p.Method != model.MonteCarlo || until[i] <= o.WaitingTimes[0] {
			continue
		}
		limit := p
		limit.Method = model.Hierarchy
		text := fmt.Sprint(limit.String(), until[i])
		if _, ok := places[text]; !ok {
			places[text] = len(cases)
			cases = append(cases, fieldCase{point: p, until: until[i], risk: fieldRisk(p, min(until[i], o.WaitingTimes[len(o.WaitingTimes)-1]))})
		}
		cases[places[text]].count++
	}
	slices.SortStableFunc(cases, func(a, b fieldCase) int { return cmp.Compare(b.risk, a.risk) })
	return cases
}

// fieldRisk ranks systems by a guess at their nonlinearity over h². A field adds h²/Kε̂ to Θ, and the pace of the
// dynamics goes as exp(−a/4Θ). Soft modes hold that heat for longer.
func fieldRisk(p model.Point, s float64) float64 {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return 0
	}
	bath := theory.Bath{Temperature: p.Temperature, Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: g.Mean()}
	a := bath.MoveEnergy()
	theta := max(p.Temperature, min(theory.StartTheta(p, g.Mean()), a/(4*fmath.Log(2+s))))
	softness := 1 + fmath.Log(g.Mean()) - g.MeanLog() + p.Disorder.Spread
	return softness * (1 + a/(4*theta)) / (p.Stiffness * g.Mean() * theta)
}

// linearField finds a field of two digits or fewer at which a case is linear. The excess grows at least as h², except
// where χ saturates.
func linearField(c fieldCase, o model.Observe, excess float64) float64 {
	for range 40 {
		shrink := min(max(math.Sqrt(0.08/math.Abs(excess)), 0.3), 0.85)
		o.Field, _ = strconv.ParseFloat(strconv.FormatFloat(math.Abs(o.Field)*shrink, 'e', 1, 64), 64)
		departure, err := hierarchy.FieldDeparture(c.point, o, c.until)
		excess = departure.Excess
		if err != nil || math.Abs(excess) <= linearLimit {
			break
		}
	}
	return o.Field
}
