package e2e

import (
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"quench/infra/s3test"
)

var (
	soakFaults = flag.Int64("faults", 0, "the number of random faults to add to one of each kind at each site")
	soakSeed   = flag.Uint64("seed", 1, "the seed that picks them")
	ownSites   = flag.Int("sites", 1, "the number of sites with `quench server` and versitygw")
	stockSites = flag.Int("production", 0, "the number of sites with Temporal's own server on PostgreSQL, and SeaweedFS")
)

// soak is what the sites share: the result that they must give, and their counts.
type soak struct {
	bits map[string]string
	// slices is the work that one campaign needs.
	slices int

	drawn atomic.Int64
	mu    sync.Mutex
	// struck counts the faults by kind, and done the slices of work in some campaigns.
	struck          map[string]int
	done, campaigns int
}

func TestACampaignSurvivesEveryFault(t *testing.T) {
	t.Parallel()
	t.Logf("seed %d", *soakSeed)
	s := &soak{struck: map[string]int{}}
	s.runCalmly(newSite(t))
	var sites sync.WaitGroup
	for i := range *ownSites + *stockSites {
		name, newSite := "own", newSite
		if i >= *ownSites {
			name, newSite = "production", newProductionSite
		}
		sites.Go(func() {
			t.Run(name, func(t *testing.T) { s.endure(newOrdeal(newSite(t), s), rand.New(rand.NewPCG(*soakSeed, uint64(i)))) })
		})
	}
	sites.Wait()
	total := 0
	for name, n := range s.struck {
		t.Logf("%4d × %s", n, name)
		total += n
	}
	repeated := float64(s.done)/float64(s.campaigns*s.slices) - 1
	t.Logf("%d faults struck %d campaigns of %d slices of work, and %.2f%% of the work was repeated", total, s.campaigns, s.slices, 100*repeated)
	// One fault of each kind is too few for the share to be steady.
	if *soakFaults >= 100 && repeated >= 0.05 {
		t.Error("too much work was repeated")
	}
}

// runCalmly runs the rounds of a campaign with no fault.
func (s *soak) runCalmly(at *site) {
	w := at.worker("--store", "calm", "--checkpoint-every", "1h")
	for round := 1; round <= rounds; round++ {
		at.write("ordeal.yaml", ordealCampaign(round))
		at.launch("ordeal.yaml", "calm", "--heartbeat-timeout", "1h").wait(0)
	}
	w.signal(syscall.SIGTERM)
	s.slices, s.bits = slicesOf(w.wait(0)), at.bits("calm")
	at.server.kill()
}

func (s *soak) endure(o *ordeal, random *rand.Rand) {
	kinds := o.faults()
	for _, f := range kinds {
		o.suffer(f)
	}
	for s.drawn.Add(1) <= *soakFaults {
		o.suffer(kinds[random.IntN(len(kinds))])
	}
	o.conclude()
	for _, w := range o.workers {
		w.signal(syscall.SIGTERM)
		o.countWork(w.wait(0))
	}
	if o.logged("resumed from its checkpoint") == 0 {
		o.t.Error("no task went on from a checkpoint")
	}
	o.keptItsSecrets()
}

// keptItsSecrets requires that none has reached a log, the store or a workflow's history.
func (s *site) keptItsSecrets() {
	secrets, dirs := []string{s3test.SecretKey}, []string{s.s3.Dir}
	if s.postgres != nil {
		dirs = append(dirs, s.postgres.dir)
	} else {
		credentials, _ := os.ReadFile(s.serverFile("credentials.json"))
		_, key, _ := strings.Cut(string(credentials), `PRIVATE KEY-----\n`)
		databases, _ := filepath.Glob(s.serverFile("*.db*"))
		secrets, dirs = append(secrets, key[:60]), append(dirs, databases...)
	}
	search := func(place, text string) {
		for _, secret := range secrets {
			if strings.Contains(text, secret) {
				s.t.Errorf("a secret is in %s", place)
			}
		}
	}
	for i, p := range s.all {
		search(fmt.Sprint("the output of process ", i), p.stdout.String()+p.stderr.String())
	}
	for _, dir := range dirs {
		_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
			data, _ := os.ReadFile(path) // A folder holds nothing itself.
			search(path, string(data))
			return nil
		})
	}
}
