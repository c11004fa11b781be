package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"quench/schema/campaign"
	"quench/solver/model"
	"quench/solver/montecarlo"
)

// fieldWarnings warns if Monte Carlo's susceptibility would be measured outside linear response.
func fieldWarnings(c *campaign.Campaign) []string {
	o := c.Observe
	if o.Field == 0 || !o.TwoTime && !o.TwoTimeModes {
		return nil
	}
	var worst model.Point
	points, lowest, when := 0, math.Inf(1), 0.0
	for _, p := range c.Points {
		reached, _ := slices.BinarySearch(o.WaitingTimes, math.Nextafter(p.Until, math.Inf(1)))
		if p.Method != model.MonteCarlo || reached == 0 {
			continue
		}
		// The system cools or warms steadily, so it is coldest at the first waiting time or at the last.
		s := slices.MinFunc([]float64{o.WaitingTimes[0], o.WaitingTimes[reached-1]}, func(x, y float64) int {
			return cmp.Compare(montecarlo.LinearField(p.Point, x), montecarlo.LinearField(p.Point, y))
		})
		if limit := montecarlo.LinearField(p.Point, s); math.Abs(o.Field) > limit {
			points++
			if limit < lowest {
				worst, lowest, when = p.Point, limit, s
			}
		}
	}
	if points == 0 {
		return nil
	}
	return []string{fmt.Sprintf("field %g is too strong for a linear response at %d of the points; it should be under %.2g at s = %g for\n  %s",
		o.Field, points, lowest, when, worst)}
}
