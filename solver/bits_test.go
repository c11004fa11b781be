package solver

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

func TestTheBitsAreTheSameOnEveryCPU(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("only linux/amd64 can stand in for the other CPUs; TestGolden has checked this one")
	}
	for _, setting := range []string{"QUENCH_SIMD=avx2", "QUENCH_SIMD=off", "GODEBUG=cpu.fma=off", "GOAMD64=v3", "GOARCH=arm64"} {
		t.Run(setting, func(t *testing.T) {
			t.Parallel()
			cmd := exec.Command("go", "test", "-count=1", "-vet=off", "-v", "-run=^TestGolden")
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
	cmd := exec.Command("go", "build", "-gcflags=-S", ".", "./disorder", "./fmath", "./hierarchy", "./model", "./montecarlo", "./internal/...", "../schema/tables", "../schema/campaign")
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
		} else if !seen[line] && !strings.Contains(line, "floats.Argsort(") { // Sorting does no arithmetic.
			seen[line] = true
			t.Errorf("%s:%d: %s in %s", match[1], number, match[3], strings.TrimSpace(line))
		}
	}
	if explicit == 0 {
		t.Error("not even math.FMA was found, so the listing was not understood")
	}
}
