package textfile

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// outline gives each block's title, first and last line, and width.
func outline(text string) (string, error) {
	blocks, err := (&File{Path: "f", Text: text}).Blocks()
	var parts []string
	for _, b := range blocks {
		parts = append(parts, fmt.Sprintf("%q %d-%d ×%d", b.Title, b.Line(0), b.Line(b.Len()-1), b.Width()))
	}
	return strings.Join(parts, ", "), err
}

const falling = "1 0.9\n2 0.8\n3 0.7\n4 0.6\n5 0.5\n"

var blockForms = map[string]string{
	falling:                                  `"" 1-5 ×2`,
	"A\n" + falling + "&\n" + falling + "&":  `"A" 2-6 ×2, "" 8-12 ×2`,
	falling + "# B\n" + falling:              `"" 1-5 ×2, "B" 7-11 ×2`,
	falling + "\n6 0.4\n7 0.3\n8 0.2\n":      `"" 1-9 ×2`,
	falling + "\n6 400\n7 390\n8 410\n":      `"" 1-5 ×2, "" 7-9 ×2`,
	falling + "\n1 2 3\n2 3 4\n3 4 5\n":      `"" 1-5 ×2, "" 7-9 ×3`,
	falling + "lost\n6 0.4\n7 0.3\n8 0.2\n":  `"" 1-9 ×2`,
	"Runs: 3\n7 8\n\nt c\n" + falling + "ok": `"Runs: 3" 5-9 ×2`,
}

func TestBlocks(t *testing.T) {
	for text, want := range blockForms {
		if got, err := outline(text); err != nil || got != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

// A file of one table must not read differently as blocks.
func TestFormsAsBlocks(t *testing.T) {
	for name, text := range forms {
		file, err := Decode("f", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		table, tableErr := file.table()
		blocks, err := file.Blocks()
		if err != nil || tableErr != nil || len(blocks) != 1 || fmt.Sprint(blocks[0].rows) != fmt.Sprint(table.rows) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnOptionalColumnMayLackValues(t *testing.T) {
	table, err := (&File{Path: "f", Text: "1,2\n2,\n3,NaN\n4,n/a\n5,6\n6,7\n7,8"}).table()
	if err != nil {
		t.Fatal(err)
	}
	values, err := table.Values(Column{Index: 1, Optional: true})
	if nan := math.NaN(); err != nil || fmt.Sprint(values[0]) != fmt.Sprint([]float64{2, nan, nan, nan, 6, 7, 8}) {
		t.Errorf("got %v, %v", values, err)
	}
}

// FuzzBlocks checks that blocks have rows, come in the file's order and do not overlap.
func FuzzBlocks(f *testing.F) {
	for text := range blockForms {
		f.Add(text)
	}
	for _, text := range forms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		blocks, err := (&File{Path: "f", Text: text}).Blocks()
		if err != nil && !strings.HasPrefix(err.Error(), "f:") || err == nil && len(blocks) == 0 {
			t.Fatalf("got %v", err)
		}
		last := 0
		for _, b := range blocks {
			if b.Len() == 0 || b.Width() == 0 || b.Line(0) <= last {
				t.Fatalf("got %+v after line %d", b.Table, last)
			}
			last = b.Line(b.Len() - 1)
		}
	})
}
