package campaign

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"quench/schema/textfile"
	"quench/solver"
	"quench/solver/disorder"
)

// inMemory reads a campaign without touching a disk. Every table that it names has the same two rows.
func inMemory(text string) (*Campaign, error) {
	file, err := textfile.Decode("c.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	return parse(file, func(string) (disorder.Spec, error) {
		return disorder.Spec{Eps: []float64{2, 1}, Weights: []float64{1, 3}}, nil
	})
}

func ids(t *rapid.T, text string) []string {
	c, err := inMemory(text)
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return slices.Sorted(slices.Values(each(c, func(p Point) string { return p.ID() })))
}

// spell writes digits × 10^exponent in one of the ways that people do.
func spell(t *rapid.T, digits, exponent int) string {
	value, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digits, exponent), 64)
	plain := strconv.FormatFloat(value, 'f', -1, 64)
	return rapid.SampledFrom([]string{plain, "0" + plain, "+" + plain, `"` + plain + `"`, fmt.Sprintf("%dD%d", digits, exponent),
		fmt.Sprintf("%d.0E%+d", digits, exponent), fmt.Sprintf("%d_000e%d", digits, exponent-3)}).Draw(t, "spelling")
}

func TestSpellingMakesNoNewPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		eps := rapid.SliceOfNDistinct(rapid.IntRange(1, 9999), 1, 9, rapid.ID).Draw(t, "eps")
		weights := map[int]int{}
		for _, e := range eps {
			weights[e] = rapid.IntRange(1, 999).Draw(t, "weight")
		}
		temperatures := rapid.SliceOfNDistinct(rapid.IntRange(0, 99), 1, 5, rapid.ID).Draw(t, "temperatures")
		write := func() string {
			factor, shift := rapid.IntRange(1, 99).Draw(t, "factor"), rapid.IntRange(-6, 6).Draw(t, "shift")
			var e, w, temperature []string
			for _, value := range rapid.Permutation(eps).Draw(t, "order") {
				e, w = append(e, spell(t, value, -3)), append(w, spell(t, factor*weights[value], shift))
			}
			for _, value := range rapid.Permutation(temperatures).Draw(t, "order") {
				temperature = append(temperature, spell(t, value, -7))
			}
			family := rapid.SampledFrom([]string{"discrete", "Binary", "DISCRETE"}).Draw(t, "family")
			return withGrid(rapid.Permutation([]string{
				fmt.Sprintf("disorder: {family: %s, eps: [%s], weights: [%s]}", family, strings.Join(e, ", "), strings.Join(w, ", ")),
				"temperature: [" + strings.Join(temperature, ", ") + "]", "system_size: " + spell(t, 1, 6),
			}).Draw(t, "keys")...)
		}
		one, other := ids(t, write()), ids(t, write())
		if !slices.Equal(one, other) || len(slices.Compact(one)) != len(temperatures) {
			t.Fatalf("%v and %v", one, other)
		}
	})
}

func TestRangeEqualsItsList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		from, step := rapid.IntRange(0, 1e6).Draw(t, "from"), rapid.IntRange(1, 1e5).Draw(t, "step")
		n, exponent := rapid.IntRange(2, 30).Draw(t, "n"), rapid.IntRange(-20, 20).Draw(t, "exponent")
		at := func(x int) string { return fmt.Sprintf("%de%d", x, exponent) }
		var list []string
		for i := range n {
			list = append(list, at(from+i*step))
		}
		want := ids(t, withGrid("temperature: ["+strings.Join(list, ", ")+"]"))
		beyond := at(from + (n-1)*step + rapid.IntRange(0, step-1).Draw(t, "beyond"))
		for _, text := range []string{
			fmt.Sprintf("from: %s, to: %s, step: %s", list[0], beyond, at(step)),
			fmt.Sprintf("from: %s, to: %s, step: %s", list[n-1], list[0], at(-step)),
			fmt.Sprintf("from: %s, to: %s, count: %d", list[0], list[n-1], n),
		} {
			if got := ids(t, withGrid("temperature: {"+text+"}")); !slices.Equal(got, want) {
				t.Fatalf("{%s} is not %v", text, list)
			}
		}
	})
}

// FuzzLoad checks that any bytes give a sound campaign, or errors that each name the file.
func FuzzLoad(f *testing.F) {
	for _, text := range soundCampaigns() {
		f.Add(text)
	}
	for _, r := range append(malformed, inconsistent...) {
		f.Add(r.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := inMemory(text)
		if err != nil {
			for line := range strings.SplitSeq(err.Error(), "\n") {
				if !strings.HasPrefix(line, "c.yaml:") {
					t.Fatalf("an error without the file: %q", err)
				}
			}
			return
		}
		if len(c.Points) == 0 || !slices.IsSorted(c.Observe.Times) || filepath.Base(c.Name) != c.Name {
			t.Fatalf("accepted %+v", c)
		}
		seen := map[string]bool{}
		for _, p := range c.Points[:min(len(c.Points), 100)] {
			again, err := solver.Canonical(p.Point)
			observed := len(p.History) > 0 || p.Until >= c.Observe.Times[0]
			if err != nil || !reflect.DeepEqual(again, p.Point) || seen[p.ID()] || p.Replicas < 1 || !observed {
				t.Fatalf("accepted %+v: %v", p, err)
			}
			seen[p.ID()] = true
		}
	})
}
