package plan

import (
	"testing"

	"quench/schema/campaign"
)

// Campaigns whose cost lies in a few of their regions or modes. The mosaic's was counted by the exact acceptance of
// each of its regions, at 0.29 µs for an accepted move, and the others were measured.
func TestAPlanIsRightInItsOrderOfMagnitude(t *testing.T) {
	for name, seconds := range map[string]float64{"mosaic-never-ends": 9400, "soft-mode-cost": 0.99, "rare-stiff-mode-refused": 0.005} {
		c, err := campaign.Load("testdata/cost/" + name + ".yaml")
		if err != nil {
			t.Fatal(err)
		}
		var got float64
		for _, task := range extended(t, New(), c).Tasks {
			got += task.Seconds()
		}
		t.Logf("%s: %.3g s, and should be %g", name, got, seconds)
		if !(got > seconds/5 && got < 5*seconds) {
			t.Fail()
		}
	}
}
