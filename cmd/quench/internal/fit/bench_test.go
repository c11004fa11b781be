package fit

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

// BenchmarkLongFiles reads, fits and writes 10,000 and 100,000 points, and reports the ratio of the times.
func BenchmarkLongFiles(b *testing.B) {
	for name, o := range map[string]Options{"correlation": {}, "siegert": siegert} {
		b.Run(name, func(b *testing.B) {
			var paths []string
			for _, n := range []int{10_000, 100_000} {
				path := filepath.Join(b.TempDir(), "long.csv")
				must(b, os.WriteFile(path, []byte(table(logTimes(n, 1e-3, 1e3), "X,Y", 0.003, twoRates)), 0o600))
				paths = append(paths, path)
			}
			var spent [2]time.Duration
			for b.Loop() {
				for i, path := range paths {
					start := time.Now()
					f, err := Load(path, o)
					must(b, err)
					must(b, f.Write(filepath.Dir(path), true))
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(spent[0].Seconds()/float64(b.N), "s/10k")
			b.ReportMetric(spent[1].Seconds()/spent[0].Seconds(), "100k/10k")
		})
	}
}
