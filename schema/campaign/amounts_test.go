package campaign

import (
	"fmt"
	"testing"
)

func amounts(c *Campaign) []string {
	return each(c, func(p Point) string { return fmt.Sprint(p.Replicas, p.MaxReplicas, p.Precision) })
}

var precisions = []struct {
	grid []string
	want []string
}{
	{[]string{"method: [mc, hierarchy]", "precision: 0.002"}, []string{"32 100000 map[energy:0.002]", "1 0 map[]"}},
	{[]string{"precision: {energy: 0.002, theta: 0.01}", "replicas: 8", "max_replicas: 1e3"}, []string{"8 1000 map[energy:0.002 theta:0.01]"}},
	{[]string{"precision: 0.1", "max_replicas: 16"}, []string{"16 16 map[energy:0.1]"}},
	{[]string{"precision: 0.1", "replicas: 2e5"}, []string{"200000 200000 map[energy:0.1]"}},
	{[]string{"method: hierarchy", "disorder: {family: constant, eps: 1, lifetime: 5}", "precision: 0.1"}, []string{"32 100000 map[energy:0.1]"}},
	{[]string{"precision: {from: 0.1, to: 0.01, per_decade: 1}", "system_size: [10, 20]", "zip: [precision, system_size]"},
		[]string{"32 100000 map[energy:0.1]", "32 100000 map[energy:0.01]"}},
	{[]string{"precision: [0.1, {theta: 0.2}]", "system_size: [10, 20]", "zip: [precision, system_size]"},
		[]string{"32 100000 map[energy:0.1]", "32 100000 map[theta:0.2]"}},
}

func TestPrecision(t *testing.T) {
	for _, p := range precisions {
		equal(t, fmt.Sprint(p.grid), amounts(mustLoad(t, withGrid(p.grid...))), p.want)
	}
	equal(t, "id", mustLoad(t, withGrid("precision: 0.1")).Points[0].ID(), mustLoad(t, withGrid()).Points[0].ID())
}

func TestOverlappingGridsAskForTheMost(t *testing.T) {
	c := mustLoad(t, `define: &all {disorder: {family: constant, eps: 1}, temperature: 0}
grid:
  - {<<: *all, system_size: [1, 2, 3], precision: {energy: 0.1, q2: 0.3}, max_replicas: 50}
  - {<<: *all, system_size: 1, precision: {energy: 0.2, q2: 0.01, theta: 0.5}, replicas: 4, max_replicas: 70}
  - {<<: *all, system_size: 3, replicas: 99}
observe: {times: 1}`)
	equal(t, "amounts", amounts(c),
		[]string{"32 70 map[energy:0.1 q2:0.01 theta:0.5]", "32 50 map[energy:0.1 q2:0.3]", "99 99 map[energy:0.1 q2:0.3]"})
}
