package sweep

import (
	"quench/schema/campaign"
	"quench/solver"
	"quench/solver/model"
)

// fieldWarnings warns if Monte Carlo's susceptibility would be measured outside linear response.
func fieldWarnings(c *campaign.Campaign) []string {
	if c.Observe.Field == 0 {
		return nil
	}
	points, until := make([]model.Point, len(c.Points)), make([]float64, len(c.Points))
	for i, p := range c.Points {
		points[i], until[i] = p.Point, p.Until
	}
	return solver.FieldWarnings(points, until, c.Observe)
}
