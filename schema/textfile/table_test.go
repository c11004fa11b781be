package textfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

// pairs reads the columns t and c, by name or else as the first two.
func pairs(data string) ([][]float64, error) {
	file, err := Decode("f", []byte(data))
	if err != nil {
		return nil, err
	}
	table, err := file.table()
	if err != nil {
		return nil, err
	}
	columns := []Column{{Index: 0, Role: "t"}, {Index: 1, Role: "c"}}
	for i, c := range columns {
		if found := table.Header([]string{"t"}, []string{"c"}).Find(c.Role); found != nil {
			columns[i].Index = found[0]
		}
	}
	return table.Values(columns...)
}

var forms = map[string]string{
	"commas":               "t,c\n0.001,1500.5\n2,-0.25\n",
	"no header":            "0.001,1500.5\n2,-0.25",
	"decimal commas":       "t;c\r\n0,001;1500,5\r\n2;-0,25\r\n",
	"and tabs":             "0,001\t1500,5\r2\t-0,25\r",
	"and spaces":           "0,001 1500,5\n2 -0,25\n",
	"and quotes":           "\"t\",\"c\"\n\"0,001\",\"1500,5\"\n\"2\",\"-0,25\"\n",
	"aligned":              "   t        c\n   1.0D-3   1.5005d+03\n\t2.\t\t −.25\n",
	"tabs to align":        "0.001\t1500.5\n2\t\t-0.25\n",
	"space after comma":    "0.001, 1500.5\n2, -0.25\n",
	"thousands commas":     "0.001,\"1,500.5\"\n2,-0.25\n",
	"thousands points":     "0,001;1.500,5\n2;-0,25\n",
	"thousands gaps":       "0,001;1\u00a0500,5\n2;-0,25\n",
	"title and units":      "Run 12 of the sample, at 300 K\n\nc,t\n(a.u.),[\xb5s]\n1500.5,0.001\n-0.25,2\n",
	"settings":             "Angle: 90\nT [K]: 298.15\nn = 1.33\n0.001 1500.5\n2 -0.25\n",
	"settings and header":  "Angle,90\nRuns,3\nT,298.15\nc,t\n1500.5,0.001\n-0.25,2\n",
	"names with units":     "C (a.u.)  T (s)\n1500.5 0.001\n-0.25 2\n",
	"names in a comment":   "# columns: c t\n1500.5,0.001\n-0.25,2\n",
	"comments":             "% a\n0.001 1500.5 # first\n! b\n// c\n\n \n2 -0.25\n# end 1 2\n",
	"empty rows and cells": "sep=;\nt;c;\n;;\n0.001;1500.5;\n2;-0.25;\n;;\n",
	"a column of text":     "note,t,c,more\nfirst one,0.001,1500.5,\n\"a, b\",2,-0.25,see 3\n",
	"an index":             ",t,c\n0,0.001,1500.5\n1,2,-0.25\n",
	"line breaks in cells": "\"t\n(s)\",c,note\r\n0.001,1500.5,\"one\r\n\r\n\"\"two\"\"\"\r\n2,-0.25,\n",
	"ditto marks":          "t,c,note\n0.001,1500.5,\"\n2,-0.25,\"\n",
	"a double prime":       "G\",c,t\n7,1500.5,0.001\n7,-0.25,2\n",
	"R's row names":        "\"c\" \"t\"\n\"4\" 1500.5 0.001\n\"9\" -0.25 2\n",
	"and without quotes":   "t\tc\n1\t0.001\t1500.5\n2\t2\t-0.25\n",
	"code fence":           "```csv\n0.001,1500.5\n2,-0.25\n```\n\x1a",
}

func TestForms(t *testing.T) {
	want := [][]float64{{0.001, 2}, {1500.5, -0.25}}
	for name, text := range forms {
		if got, err := pairs(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

var refusals = map[string]string{
	"":                                 "f: the file has no rows of numbers",
	"t,c\n":                            "no rows of numbers",
	"PK\x03\x04\x14\x00\x00\x00\x08":   "not a text file",
	"t,c\nn/a,1\n2,3\n4,5":             `f:2: t (column 1) is "n/a", which is not a number`,
	"ca. 0.1 1\n2 3\n4 5":              `f:1: t (column 1) is "ca."`,
	"t,c\n#DIV/0!,1\n2,3\n4,5":         `f:2: t (column 1) is "#DIV/0!"`,
	"1 2\n3 #N/A\n4 5":                 `f:2: c (column 2) is "#N/A"`,
	"t,c\n,1\n2,3\n4,5":                "f:2: t (column 1) is empty",
	"1\t2\n3\t\n4\t5":                  "f:2: c (column 2) is empty",
	"1,NaN\n2,3":                       `f:1: c (column 2) is "NaN", which is not finite`,
	"1,2\n2,1e999":                     "f:2: c (column 2) is \"1e999\", which is too large",
	"1,2\n0x10,3\n4,5":                 "f:2: t",
	"0.1 0.2\n2,3\n4,5":                "f:1: t",
	"0.1s,0.2V\n2,3\n4,5":              "f:1: t",
	"1,2\n3,4\nThe end":                "f:3: t (column 1) is \"The end\", which is not a number; if this line is not data",
	"1,0.5\n2,0,4\n3,0.3":              "f:2: 3 columns, where other rows have 2",
	"1 0.5 0.1\n2 0.1\n3 0.3 0.1":      "f:2: 2 columns, where other rows have 3",
	"1\t0,5\n2\t1 234,5\n3\t0,3":       "f:2: ",
	"t,c\n0,1,0,9\n0,2,0,8":            "f:2: cannot tell whether the commas",
	"1,000\t5\n2,000\t4":               "f:1: cannot tell whether the comma in \"1,000\" marks decimals or thousands",
	"1,000\t0.5\n2,000\t0.4":           "has a comma and \"0.5\" (line 1) a point",
	"0,5;1.234\n0,6;2":                 "has a comma and \"1.234\" (line 1) a point",
	strings.Repeat("1.0 ", 2000):       "limit of 1000 columns",
	strings.Repeat("\n", 3e6):          "limit of 2000000 lines",
	strings.Repeat("1,2\n3,nan\n", 99): "f:41: too many errors",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		if got, err := pairs(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{"1.0D-3": 1e-3, "+.5": 0.5, "010": 10, "−2E+002": -200, "-0.0": 0} {
		if got, _, err := Number(text); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("Number(%q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "-", "1e", "0.1-100", "2024-10-12", "0x1p3", "1_0", "inf", "1.2.3", "１"} {
		if got, _, err := Number(text); err == nil {
			t.Errorf("Number(%q) = %v", text, got)
		}
	}
}

func TestFortranDropsTheLetterOfALongExponent(t *testing.T) {
	if got, err := pairs("1.0+100 0.5-100\n2 -.5-123"); err != nil || !reflect.DeepEqual(got, [][]float64{{1e100, 2}, {0.5e-100, -0.5e-123}}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestReadNamesTheFileAndTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.csv")
	if _, err := Read(path, 1); err == nil || err.Error() != path+": no such file or directory" {
		t.Errorf("missing file: %v", err)
	}
	if err := os.WriteFile(path, make([]byte, 1<<20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path, 1); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
		t.Errorf("large file: %v", err)
	}
}

var encodings = []encoding.Encoding{
	unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
}

func TestDecode(t *testing.T) {
	const text = "name: Zoë’s 5 µs, 3 €\r\n"
	for _, e := range encodings {
		data, _ := e.NewEncoder().Bytes([]byte(text))
		if file, err := Decode("f", data); err != nil || file.Text != text || file.Legacy != (e == charmap.Windows1252) {
			t.Errorf("%v: got %+v, %v", e, file, err)
		}
	}
	if file, err := Decode("f", []byte("é and \xe9")); err != nil || file.Text != "é and é" {
		t.Errorf("mixed: got %+v, %v", file, err)
	}
}

// TestAnyWayOfSaving writes random numbers in a random mix of the accepted forms, and then spoils one cell.
func TestAnyWayOfSaving(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(3, 30).Draw(t, "rows")
		values := rapid.SliceOfN(rapid.SliceOfN(rapid.Float64Range(-1e30, 1e30), n, n), 2, 2).Draw(t, "values")
		values[0][n-1] = 0.5 // without any such value, a comma could be one between thousands
		sep := rapid.SampledFrom([]string{",", ", ", ";", "\t", " ", "   "}).Draw(t, "separator")
		spelling := []string{"e", rapid.SampledFrom([]string{"e", "E", "D"}).Draw(t, "exponent")}
		if sep[0] != ',' && rapid.Bool().Draw(t, "decimal comma") {
			spelling = append(spelling, ".", ",")
		}
		lines := rapid.SampledFrom([][]string{nil, {"t|c"}, {"Relaxation of sample B", "", "T|C", "µs|-"}, {"# t c"}}).Draw(t, "head")
		lines = append([]string{}, lines...)
		var rows []int
		for i := range n {
			lines = append(lines, rapid.SliceOfN(rapid.SampledFrom([]string{"", "  ", "# 1 2"}), 0, 1).Draw(t, "between")...)
			row := strconv.FormatFloat(values[0][i], 'g', -1, 64) + "|" + strconv.FormatFloat(values[1][i], 'g', -1, 64)
			rows, lines = append(rows, len(lines)), append(lines, strings.NewReplacer(spelling...).Replace(row))
		}
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end")
		encoder := rapid.SampledFrom(encodings).Draw(t, "encoding").NewEncoder()
		save := func() string {
			data, _ := encoder.String(strings.ReplaceAll(strings.Join(lines, end), "|", sep))
			return data
		}
		if got, err := pairs(save()); err != nil || !reflect.DeepEqual(got, values) {
			t.Fatalf("%q: got %v, %v", lines, got, err)
		}

		row := rapid.SampledFrom(rows).Draw(t, "spoilt row")
		cells := strings.Split(lines[row], "|")
		cells[rapid.IntRange(0, 1).Draw(t, "column")] = rapid.SampledFrom([]string{"", "n/a", "NaN", "#VALUE!", "1.2.3"}).Draw(t, "junk")
		lines[row] = strings.Join(cells, "|")
		if got, err := pairs(save()); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("f:%d: ", row+1)) {
			t.Fatalf("%q: got %v, %v", lines, got, err)
		}
	})
}

// FuzzTable checks that any bytes give finite columns or an error that names the file, and that what was read
// survives being saved cleanly.
func FuzzTable(f *testing.F) {
	for _, text := range forms {
		f.Add(text)
	}
	for text := range refusals {
		f.Add(text[:min(len(text), 100)])
	}
	f.Fuzz(func(t *testing.T, data string) {
		values, err := pairs(data)
		if err != nil {
			for line := range strings.SplitSeq(err.Error(), "\n") {
				if !strings.HasPrefix(line, "f:") {
					t.Fatalf("an error without the file: %q", err)
				}
			}
			return
		}
		var clean strings.Builder
		for i := range values[0] {
			fmt.Fprintf(&clean, "%v,%v\n", values[0][i], values[1][i])
		}
		if again, err := pairs(clean.String()); err != nil || !reflect.DeepEqual(again, values) {
			t.Fatalf("read %v, and then %v, %v", values, again, err)
		}
	})
}
