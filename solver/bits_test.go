package solver

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

var update = flag.Bool("update", false, "write the bits of a new solver version")

// digests solves a point of every family, method and sampler, and lists a hash of all that each gives.
func digests(t *testing.T) string {
	type params = map[string]float64
	families := []disorder.Spec{
		{Family: "constant", Params: params{"eps": 0.7}, Spread: 0.3},
		{Family: "discrete", Eps: []float64{0.1, 1, 3}, Weights: []float64{1, 20, 9}},
		{Family: "ladder", Params: params{"low": 0.05, "high": 1, "count": 12}},
		{Family: "uniform", Params: params{"low": 0, "high": 1}},
		{Family: "gaussian", Params: params{"mean": 2, "sd": 1}},
		{Family: "exponential", Params: params{"mean": 1}, Levels: 9},
		{Family: "gamma", Params: params{"shape": 2.5, "scale": 0.3}},
		{Family: "lognormal", Params: params{"median": 1, "sigma": 0.7}, Spread: 0.1},
		{Family: "stretched", Params: params{"barrier": 0.25, "exponent": 0.4, "cutoff": 3}},
	}
	ways := [][2]string{
		{model.Hierarchy}, {model.Adiabatic}, {model.MonteCarlo, model.Auto}, {model.MonteCarlo, model.Direct},
		{model.MonteCarlo, model.Grouped}, {model.MonteCarlo, model.Skipping},
	}
	var list strings.Builder
	for i, g := range families {
		for j, way := range ways {
			p := model.Point{Method: way[0], Sampler: way[1], Disorder: g, Size: 60, Delta: 3, Stiffness: 1.1, Start: model.Start{Amplitude: 1}}
			o := model.Observe{
				Times: []float64{0, 0.5, 3, 20}, WaitingTimes: []float64{1, 3}, Frequencies: []float64{0.01, 2}, Field: 0.05, Bins: 2,
				Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Spectra: true, SpectraModes: j < 2 && i%3 == 0, Fluctuations: (i+j)%3 == 0,
			}
			if (i+j/2)%2 == 1 {
				p.Temperature, p.Start = 0.3, model.Start{Temperature: 2}
			} else if way[1] != model.Direct && way[1] != model.Grouped {
				o.Times = append(o.Times, 1e20)
			}
			s, err := New(p, o)
			if err != nil {
				t.Fatal(err)
			}
			result, err := s.Solve(t.Context(), 42, 7)
			if err != nil {
				t.Fatal(err)
			}
			released := &struct{ A, B, C, D, E, F, G, H any }{
				result.Series, result.Modes, result.TwoTime, result.TwoTimeModes, result.Spectra, result.SpectraModes, result.Fluctuations, result.Histograms,
			}
			scale, eq, _ := s.Region(42, 7)
			fmt.Fprintf(&list, "%.8x %s %s\n", sha256.Sum256(fmt.Append(nil, released, scale, eq)), s.point.ID(), s.point)
		}
	}
	return list.String()
}

// TestGolden holds the solver to the bits of its version. Unfinished campaigns depend on them: if a change must
// alter them, raise Version and run with -update.
func TestGolden(t *testing.T) {
	file, got := fmt.Sprintf("testdata/version%d.txt", Version), digests(t)
	if *update {
		if err := os.WriteFile(file, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(got) {
		if !strings.Contains(string(want), line) {
			t.Errorf("other bits than in %s: %s", file, line)
		}
	}
}

func TestTheBitsAreTheSameOnEveryCPU(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("only linux/amd64 can stand in for the other CPUs; TestGolden has checked this one")
	}
	for _, setting := range []string{"QUENCH_SIMD=avx2", "QUENCH_SIMD=off", "GODEBUG=cpu.fma=off", "GOAMD64=v3", "GOARCH=arm64"} {
		t.Run(setting, func(t *testing.T) {
			t.Parallel()
			cmd := exec.Command("go", "test", "-count=1", "-vet=off", "-v", "-run=^TestGolden$")
			if setting == "GOARCH=arm64" {
				cmd.Args = append(cmd.Args, "-exec=qemu-aarch64")
			}
			cmd.Env = append(os.Environ(), setting)
			if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS: TestGolden") {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}

// TestGolden sees only the lines that its points reach. This reads the arm64 code of all that results pass through,
// for a product that the compiler has fused with a sum, and for calls that differ between CPUs.
func TestNothingIsFusedOrUnportable(t *testing.T) {
	cmd := exec.Command("go", "build", "-gcflags=-S", ".", "./disorder", "./fmath", "./hierarchy", "./montecarlo", "./internal/...")
	cmd.Env = append(os.Environ(), "GOARCH=arm64")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, out)
	}
	suspect := regexp.MustCompile(`\((\S+\.go):(\d+)\)\s+(FN?M(?:ADD|SUB)D|CALL\s+math\.(?:arch)?(?i:exp|log|pow|erf|sin|cos|tan|hypot|cbrt|l?gamma)|CALL\s+gonum)`)
	explicit, seen := 0, map[string]bool{}
	for _, match := range suspect.FindAllStringSubmatch(string(out), -1) {
		source, _ := os.ReadFile(match[1])
		number, _ := strconv.Atoi(match[2])
		if line := strings.Split(string(source), "\n")[number-1]; strings.Contains(line, "math.FMA(") {
			explicit++
		} else if !seen[line] {
			seen[line] = true
			t.Errorf("%s:%d: %s in %s", match[1], number, match[3], strings.TrimSpace(line))
		}
	}
	if explicit == 0 {
		t.Error("not even math.FMA was found, so the listing was not understood")
	}
}
