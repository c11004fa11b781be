package e2e

import (
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"quench/infra/s3test"
)

var (
	soakFaults = flag.Int("faults", 0, "the number of random faults to add to one of each kind")
	soakSeed   = flag.Uint64("seed", 1, "the seed that picks them")
)

func TestACampaignSurvivesEveryFault(t *testing.T) {
	t.Parallel()
	o, random := newOrdeal(t), rand.New(rand.NewPCG(*soakSeed, 0))
	t.Logf("seed %d", *soakSeed)
	for _, f := range faults {
		o.suffer(f)
	}
	for range *soakFaults {
		o.suffer(faults[random.IntN(len(faults))])
	}
	o.compare()
	if o.logged("resumed from its checkpoint") == 0 {
		t.Error("no task went on from a checkpoint")
	}

	// No secret may have reached a log, the store or a workflow's history.
	credentials, _ := os.ReadFile(o.serverFile("credentials.json"))
	_, key, _ := strings.Cut(string(credentials), `PRIVATE KEY-----\n`)
	places := map[string]string{}
	for i, p := range o.all {
		places[fmt.Sprint("the output of process ", i)] = p.stdout.String() + p.stderr.String()
	}
	for _, dir := range []string{o.s3.Dir, o.serverFile("")} {
		_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
			if data, err := os.ReadFile(path); err == nil && (dir == o.s3.Dir || strings.Contains(path, ".db")) {
				places[path] = string(data)
			}
			return nil
		})
	}
	for place, text := range places {
		if strings.Contains(text, s3test.SecretKey) || strings.Contains(text, key[:60]) {
			t.Errorf("a secret is in %s", place)
		}
	}
}

var slicesDone = regexp.MustCompile(`worker stopped.* slices=(\d+)`)

func slicesOf(w *process) int {
	n, _ := strconv.Atoi(slicesDone.FindStringSubmatch(w.wait(0).stderr.String())[1])
	return n
}

func TestALongReplicaOutlivesItsWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for sampler, end := range map[string]string{"direct": "1e4", "grouped": "1e5", "skipping": "2e7", "auto": "2e7"} {
		s.write("long.yaml", fmt.Sprintf(`
grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0.3, delta: 5, system_size: 500, sampler: %s}
observe: {times: [1, %s], waiting_times: [10]}`, sampler, end))
		calm, stopped := bucket+"/calm-"+sampler, bucket+"/stopped-"+sampler
		serve := func(store string) *process { return s.worker("--store", store, "--checkpoint-every", "10ms") }

		w := serve(calm)
		s.launch("long.yaml", calm).wait(0)
		w.signal(syscall.SIGTERM)
		needed, done := slicesOf(w), 0

		launcher := s.launch("long.yaml", stopped)
		for range 4 {
			w := serve(stopped).says("checkpoint saved")
			w.signal(syscall.SIGTERM)
			done += slicesOf(w.says("task interrupted"))
		}
		w = serve(stopped)
		launcher.wait(0)
		w.signal(syscall.SIGTERM)
		done += slicesOf(w)
		if t.Logf("%s: %d slices of work with four stops, and %d without", sampler, done, needed); done < needed || 100*done >= 105*needed {
			t.Error("work was repeated")
		}
		s.hasBits(stopped, s.bits(calm))
	}
}
