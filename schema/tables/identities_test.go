package tables_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quench/schema/tables"
	"quench/solver/disorder"
	"quench/solver/model"
)

// disorders has one or more of each family but table, which is discrete read from a file.
var disorders = []string{
	"constant, eps: 0.7", "discrete, eps: [0.1, 1]", "discrete, eps: [0.2, 1, 3], weights: [1, 2, 1]", "ladder, low: 0.1, high: 1, count: 3",
	"uniform, low: 0.5, high: 1.5", "uniform, low: 0, high: 1", "gaussian, mean: 2, sd: 1", "exponential, mean: 1",
	"exponential, mean: 1, levels: 2", "gamma, shape: 2.5, scale: 0.3", "lognormal, median: 1, sigma: 0.7",
	"stretched, barrier: 0.25, exponent: 0.4, cutoff: 3",
}

func randomCampaign(random *rand.Rand, method, g string, size int) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	mosaic, history := pick("", "", ", spread: 0.3"), ""
	switch random.IntN(5) {
	case 0:
		mosaic += ", lifetime: 2"
	case 1:
		history = "history: [{temperature: 1, ramp_to: 0.2, duration: 2}, {duration: 1}], "
	}
	return fmt.Sprintf(`
seed: %d
grid: {%smethod: %s, sampler: %s, disorder: {family: %s%s}, system_size: %d, temperature: %s, start: %s, delta: %s, stiffness: %s, replicas: %s}
observe: {times: [0, 0.5, 4], waiting_times: [0, 0.5], frequencies: [0.3], field: 0.05, bins: %s, steps: 2,
  tables: [series, modes, twotime, twotime_modes%s%s]}`,
		random.IntN(1000), history, method, pick("auto", "direct", "skipping"), g, mosaic, size, pick("0", "0.3", "2"),
		pick("{amplitude: 1}", "{temperature: 1.5}"), pick("1", "3"), pick("1", "0.4"), pick("1", "2", "5", "12"), pick("1", "3"),
		map[bool]string{true: ", spectra, spectra_modes"}[method != "mc" && random.IntN(3) == 0], pick("", "", ", fluctuations"))
}

// DuckDB, reading the Parquet files, checks the identities of testdata/identities.sql, and each mean that is plain.
func TestTheTablesAgreeWithEachOther(t *testing.T) {
	random, all, points := rand.New(rand.NewPCG(9, 2)), tables.Frames{}, map[string]model.Point{}
	families := map[string]bool{"table": true}
	for _, g := range disorders {
		for i, size := range []int{0, 0, 1, 2, 3, 4, 7, 30} {
			text := randomCampaign(random, []string{"hierarchy", "adiabatic", "mc"}[min(i, 2)], g, max(size, 1))
			c, err := load(t, text)
			if err != nil && strings.Contains(err.Error(), "oscillators") { // too few to fill the modes
				continue
			} else if err != nil {
				t.Fatal(text, err)
			}
			s := solveAll(t, c)[0]
			points[s.ID()], families[s.Disorder.Family] = s.Point, true
			for _, table := range tables.OfReplicas() {
				if got, want := s.frames.Of(table).Len(), table.Rows(s.Point, c.Observe, -1, 4); float64(got) != want*float64(c.Points[0].Replicas) {
					t.Errorf("%v: %s has %d rows, but counts %g a replica", s.Point, table.Name, got, want)
				}
			}
			for _, f := range s.frames {
				for values := range slices.Chunk(f.Data, f.Table.Width()) {
					all.Of(f.Table).Append(s.ID(), values...)
				}
			}
		}
	}
	if len(families) != len(disorder.Families()) {
		t.Errorf("only the families %v were tried", families)
	}

	dir, script := t.TempDir(), ""
	for name, f := range all {
		data := must(tables.LatestFormat.Encode(f, func(id string) model.Point { return points[id] }))
		if err := os.WriteFile(filepath.Join(dir, name+".parquet"), data, 0o666); err != nil {
			t.Fatal(err)
		}
		script += fmt.Sprintf("CREATE TABLE %s AS FROM '%[1]s.parquet';\n", name)
	}
	script += string(must(os.ReadFile("testdata/identities.sql"))) + plainMeans()

	python := exec.Command("python3", "-c", `import sys, duckdb
duckdb.execute(sys.stdin.read())
for row in duckdb.sql("SELECT name, count(ok), count(*) FILTER (NOT ok), min(point) FILTER (NOT ok) FROM checks GROUP BY ALL").fetchall():
    print(*row)`)
	python.Dir, python.Stdin = dir, strings.NewReader(script)
	out, err := python.CombinedOutput()
	if err != nil {
		t.Fatalf("%v (make test installs DuckDB)\n%s", err, out)
	}
	total := 0
	for line := range strings.Lines(string(out)) {
		var name, id string
		var checked, wrong int
		if _, err := fmt.Sscan(line, &name, &checked, &wrong, &id); err != nil || checked == 0 || wrong > 0 {
			t.Errorf("%s fails in %d of %d rows, as at %v (%v)", name, wrong, checked, points[id], err)
		}
		total += checked
	}
	if got, want := strings.Count(string(out), "\n"), strings.Count(script, "INSERT INTO checks"); got != want {
		t.Errorf("only %d of %d identities had any rows:\n%s", got, want, out)
	}
	t.Logf("%d identities were checked in %d rows of %d points", strings.Count(string(out), "\n"), total, len(points))
}

// plainMeans compares every mean and error that is not null with DuckDB's, but for those that are no arithmetic means.
// It requires a value wherever no rule can withhold one.
func plainMeans() (script string) {
	ratios := []string{"twotime.t_eff", "twotime_modes.t_eff", "twotime_modes.relaxation_time", "spectra.t_fourier", "spectra_modes.t_fourier"}
	sums := []string{"modes.weight", "modes.w", "modes.dw_dt", "twotime_modes.correlation", "twotime_modes.susceptibility", "histograms.density_forward", "histograms.density_reverse"}
	withheld := []string{"acceptance", "dw_dt", "tau_relax", "density_forward", "density_reverse"}
	for _, table := range tables.OfReplicas() {
		keys := strings.Join(append([]string{"point_id"}, table.Mean.Keys...), ", ")
		for _, column := range table.Values {
			name, value := table.Name+"."+column, column
			switch {
			case slices.Contains(ratios, name):
				continue
			case slices.Contains(sums, name) && table == tables.Histograms:
				value = "CASE WHEN count(y) OVER (PARTITION BY point_id, replica, s, relation, mode_index) > 0 THEN coalesce(" + column + ", 0) END"
			case slices.Contains(sums, name):
				value = "coalesce(" + column + ", CASE WHEN eps IS NULL THEN 0 END)"
			}
			// The ages of a site's regions may more than double an error.
			widens := table == tables.Series || name == "renewals.age"
			script += fmt.Sprintf(`INSERT INTO checks SELECT 'mean:%[1]s', point_id, CASE
  WHEN %[2]s IS NOT NULL THEN replicas = n AND abs(%[2]s - mean) <= 1e-12 * size AND coalesce(abs(%[2]s_err - err) <= 1e-9 * size
    OR %[7]t AND %[2]s_err > 2 * err AND point_id IN (SELECT point_id FROM renewals), true)
  WHEN known = n AND NOT %[6]t THEN false END
FROM %[3]s_mean JOIN (
  SELECT %[4]s, count(*) n, count(x) known, avg(x) mean, stddev_samp(x) / sqrt(count(x)) err, max(abs(x)) size
  FROM (SELECT *, %[5]s AS x FROM %[3]s) GROUP BY ALL) USING (%[4]s);
`, name, column, table.Name, keys, value, slices.Contains(withheld, column), widens)
		}
	}
	return script
}
