package report

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func contents(dir string) map[string]string {
	found := map[string]string{}
	for _, entry := range must(os.ReadDir(dir)) {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		found[entry.Name()] = string(content)
	}
	return found
}

func TestAReportReplacesOnlyWhatAReportWrote(t *testing.T) {
	put := func(dir, name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	earlier := func(dir string) {
		if err := replaceReport(dir, []byte("old page\n"), []file{{"energy.svg", []byte("old")}, {"sweep.svg", []byte("old")}}); err != nil {
			t.Fatal(err)
		}
	}
	for name, c := range map[string]struct {
		prepare        func(dir string)
		inTheWay, kept []string
	}{
		"an earlier report": {prepare: earlier},
		"the first release's": {prepare: func(dir string) {
			put(dir, PageFile, `<title>x: quench report</title><a class="file" href="energy.svg"><a class="file" href="sweep.svg">`)
			put(dir, "energy.svg", "old")
			put(dir, "sweep.svg", "old")
		}},
		"an interrupted one": {prepare: func(dir string) {
			earlier(dir)
			must(0, os.Remove(filepath.Join(dir, "energy.svg")))
		}},
		"other files":          {prepare: func(dir string) { put(dir, "sweep.svg", "mine") }, kept: []string{"sweep.svg"}},
		"an old figure edited": {prepare: func(dir string) { earlier(dir); put(dir, "sweep.svg", "mine") }, kept: []string{"sweep.svg"}},
		"a page":               {prepare: func(dir string) { put(dir, PageFile, "mine") }, inTheWay: []string{PageFile}},
		"a figure":             {prepare: func(dir string) { put(dir, "energy.svg", "mine") }, inTheWay: []string{"energy.svg"}},
		"a figure edited":      {prepare: func(dir string) { earlier(dir); put(dir, "energy.svg", "mine") }, inTheWay: []string{"energy.svg"}},
		"a page edited": {prepare: func(dir string) {
			earlier(dir)
			put(dir, PageFile, "my "+contents(dir)[PageFile])
		}, inTheWay: []string{PageFile}},
		"a link to nowhere": {prepare: func(dir string) {
			must(0, os.Symlink("elsewhere", filepath.Join(dir, "energy.svg")))
		}, inTheWay: []string{"energy.svg"}},
	} {
		dir := t.TempDir()
		c.prepare(dir)
		before := contents(dir)
		err := replaceReport(dir, []byte("new page\n"), []file{{"energy.svg", []byte("new")}})
		after := contents(dir)
		if refusal := new(InTheWay); errors.As(err, &refusal) {
			if !slices.Equal(refusal.Names, c.inTheWay) || !maps.Equal(before, after) {
				t.Errorf("%s: %v, and the folder holds %v", name, err, after)
			}
			continue
		}
		want := append([]string{"energy.svg", PageFile}, c.kept...)
		if err != nil || c.inTheWay != nil || after["energy.svg"] != "new" || !slices.Equal(slices.Sorted(maps.Keys(after)), want) {
			t.Errorf("%s: %v, and the folder holds %v", name, err, after)
		}
	}
}
