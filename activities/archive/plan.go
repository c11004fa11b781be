package archive

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// ErrPlanChanged means that another launcher got there first, or that the store was made anew. Read the plan again.
var ErrPlanChanged = errors.New("the store's plan has changed")

func planKey(number int) string { return fmt.Sprintf("%s%04d.json", planFolder, number) }

// companions gives the files that follow from a generation: a spare copy, since nothing can be done without the
// plan, and the campaign as it was written.
func companions(g *plan.Generation, sealed []byte) map[string][]byte {
	return map[string][]byte{
		fmt.Sprintf("%s%04d.%.16s.json", planFolder, g.Number, g.Checksum): sealed,
		fmt.Sprintf("%s%04d.yaml", planFolder, g.Number):                   []byte(g.Source),
	}
}

// Plan gives the store's plan as it is now. An empty store has a plan without generations.
func (a *Archive) Plan(ctx context.Context) (*plan.Plan, error) {
	files, err := a.store.List(ctx, planFolder)
	if err != nil {
		return nil, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.plan != nil && slices.EqualFunc(files, a.planFiles, sameEntry) {
		return a.plan, nil
	}
	now, before := byGeneration(files), byGeneration(a.planFiles)
	var generations []*plan.Generation
	for number := 1; number <= lastGeneration(files); number++ {
		if len(before[number]) > 0 && slices.EqualFunc(now[number], before[number], sameEntry) {
			generations = append(generations, a.plan.Generations[number-1])
			continue
		}
		g, _, err := a.readGeneration(ctx, number, now[number])
		if err == nil {
			err = a.checkRivals(ctx, g, now[number])
		}
		if err != nil {
			return nil, err
		}
		generations = append(generations, g)
	}
	a.plan, a.planFiles = plan.New(generations...), files
	return a.plan, nil
}

// RecentPlan is Plan for a task. It lists no folder as long as the plan that was last read is still the store's:
// the head names that plan's last generation, and no other follows it.
func (a *Archive) RecentPlan(ctx context.Context) (*plan.Plan, error) {
	a.mu.Lock()
	p := a.plan
	a.mu.Unlock()
	if p == nil || len(p.Generations) == 0 {
		return a.Plan(ctx)
	}
	head, err := a.store.Get(ctx, headKey)
	if err == nil && string(head) == p.Latest().Checksum {
		_, err = a.store.Get(ctx, planKey(len(p.Generations)+1))
		if errors.Is(err, store.ErrNotFound) {
			return p, nil
		}
	}
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	return a.Plan(ctx)
}

// generationOf gives the number that a file's name begins with, or 0.
func generationOf(key string) int {
	id, _ := nameParts(key)
	digits, _, _ := strings.Cut(id, "-")
	number, _ := strconv.Atoi(digits) // A foreign name belongs to no generation.
	return number
}

func byGeneration(files []store.Entry) map[int][]store.Entry {
	sorted := map[int][]store.Entry{}
	for _, file := range files {
		number := generationOf(file.Key)
		sorted[number] = append(sorted[number], file)
	}
	return sorted
}

func lastGeneration(files []store.Entry) (last int) {
	for _, file := range files {
		id, _ := nameParts(file.Key)
		if number, err := strconv.Atoi(id); err == nil {
			last = max(last, number)
		}
	}
	return last
}

// readGeneration reads a generation from its own file or, failing that, from the spare. It says which.
func (a *Archive) readGeneration(ctx context.Context, number int, files []store.Entry) (*plan.Generation, string, error) {
	keys := []string{planKey(number)}
	for _, file := range files {
		if id, tag := nameParts(file.Key); id == fmt.Sprintf("%04d", number) && tag != "" {
			keys = append(keys, file.Key)
		}
	}
	var refusal error
	for _, key := range keys {
		var g plan.Generation
		var newer *plan.Refusal
		sum, err := a.read(ctx, key, &g)
		switch {
		case err == nil:
			g.Checksum = sum
			return &g, key, nil
		case errors.As(err, &newer):
			refusal = err // It may be damage to the version alone, so the spare is worth a look.
		case !unusable(err):
			return nil, "", err
		}
	}
	if refusal != nil {
		return nil, "", refusal
	}
	return nil, "", &Damage{keys[0], "neither it nor its spare copy can be read"}
}

// Extend adds a generation to the plan. Of two launchers that race, one gets ErrPlanChanged, unless they agree.
func (a *Archive) Extend(ctx context.Context, g *plan.Generation) error {
	if err := a.checkVacant(ctx, g.Number); err != nil {
		return err
	}
	sealed, _, err := seal(g, g.ReadableFrom())
	if err != nil {
		return err
	}
	err = a.store.Create(ctx, planKey(g.Number), sealed)
	if errors.Is(err, store.ErrExists) {
		return ErrPlanChanged
	}
	if err != nil {
		return err
	}
	// A round of replicas has no launch to follow it.
	p, err := a.Plan(ctx)
	if err != nil {
		return err
	}
	return a.completePlan(ctx, p)
}

// checkVacant refuses to number a generation as one that was lost, or to start among another program's tables:
// the files already there would pass for results.
func (a *Archive) checkVacant(ctx context.Context, number int) error {
	folders := []string{commitFolder}
	if number == 1 {
		for _, t := range tables.All() {
			folders = append(folders, t.Name+"/")
		}
	}
	for _, folder := range folders {
		files, err := a.store.List(ctx, folder)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(files, func(file store.Entry) bool {
			return strings.HasPrefix(path.Base(file.Key), fmt.Sprintf("%04d-", number)) || path.Ext(file.Key) == ".parquet"
		})
		if i < 0 {
			continue
		}
		p, err := a.Plan(ctx)
		if err != nil {
			return err
		}
		if len(p.Generations) >= number {
			return ErrPlanChanged
		}
		advice := "give another --store"
		if number > 1 {
			advice = "see quench verify --repair"
		}
		return &plan.Refusal{Reason: fmt.Sprintf("%s holds %s, which its plan does not account for; %s", a.URL(), files[i].Key, advice)}
	}
	return nil
}

// completePlan writes the companions that a generation lacks, and the head.
func (a *Archive) completePlan(ctx context.Context, p *plan.Plan) error {
	files, err := a.store.List(ctx, planFolder)
	if err != nil || len(p.Generations) == 0 {
		return err
	}
	sorted := byGeneration(files)
	for _, g := range p.Generations {
		for key := range companions(g, nil) {
			if slices.ContainsFunc(sorted[g.Number], func(file store.Entry) bool { return file.Key == key }) {
				continue
			}
			whole, err := a.planContents(ctx, g.Number, sorted[g.Number])
			if err != nil {
				return err
			}
			data, ok := whole[key]
			if !ok {
				return ErrPlanChanged
			}
			if err := a.store.Put(ctx, key, data); err != nil {
				return err
			}
		}
	}
	return a.store.Put(ctx, headKey, []byte(p.Latest().Checksum))
}

// planContents gives what each file of a generation should hold.
func (a *Archive) planContents(ctx context.Context, number int, files []store.Entry) (map[string][]byte, error) {
	g, key, err := a.readGeneration(ctx, number, files)
	if err != nil {
		return nil, err
	}
	sealed, err := a.store.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	contents := companions(g, sealed)
	contents[planKey(number)] = sealed
	return contents, nil
}

// stillPlanned guards a write against a store that was deleted, or made anew, while a task ran. It gives the plan.
func (a *Archive) stillPlanned(ctx context.Context, g *plan.Generation) (*plan.Plan, error) {
	p, err := a.RecentPlan(ctx)
	if err != nil {
		return nil, err
	}
	if len(p.Generations) < g.Number || p.Generations[g.Number-1].Checksum != g.Checksum {
		return nil, ErrPlanChanged
	}
	return p, nil
}
