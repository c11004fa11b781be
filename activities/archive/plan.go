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
	same := func(x, y store.Entry) bool { return x.Key == y.Key && x.Size == y.Size && x.Modified.Equal(y.Modified) }
	if a.plan != nil && slices.EqualFunc(files, a.planFiles, same) {
		return a.plan, nil
	}
	var generations []*plan.Generation
	for number := 1; number <= lastGeneration(files); number++ {
		g, _, err := a.readGeneration(ctx, number, files)
		if err != nil {
			return nil, err
		}
		generations = append(generations, g)
	}
	a.plan, a.planFiles = plan.New(generations...), files
	return a.plan, nil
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
		var err error
		var newer *plan.Refusal
		switch g.Checksum, err = a.read(ctx, key, &g); {
		case err == nil:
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
	sealed, _, err := seal(g)
	if err != nil {
		return err
	}
	err = a.store.Create(ctx, planKey(g.Number), sealed)
	if errors.Is(err, store.ErrExists) {
		return ErrPlanChanged
	}
	return err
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
		return &plan.Refusal{Reason: fmt.Sprintf("%s holds %s, which its plan does not account for; give another --store", a.URL(), files[i].Key)}
	}
	return nil
}

// completePlan writes the companions that a generation lacks.
func (a *Archive) completePlan(ctx context.Context, p *plan.Plan) error {
	files, err := a.store.List(ctx, planFolder)
	if err != nil {
		return err
	}
	for _, g := range p.Generations {
		for key := range companions(g, nil) {
			if slices.ContainsFunc(files, func(file store.Entry) bool { return file.Key == key }) {
				continue
			}
			whole, err := a.planContents(ctx, g.Number, files)
			if err != nil {
				return err
			}
			if data, ok := whole[key]; !ok {
				return ErrPlanChanged
			} else if err := a.store.Put(ctx, key, data); err != nil {
				return err
			}
		}
	}
	return nil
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

// stillPlanned guards a write against a store that was deleted, or made anew, while a task ran.
func (a *Archive) stillPlanned(ctx context.Context, g *plan.Generation) error {
	p, err := a.Plan(ctx)
	if err != nil {
		return err
	}
	if len(p.Generations) < g.Number || p.Generations[g.Number-1].Checksum != g.Checksum {
		return ErrPlanChanged
	}
	return nil
}
