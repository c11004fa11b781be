package fit

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// labBook has a sheet of notes, and then two curves that start at C4 under a title and show as percentages.
func labBook(t testing.TB) []byte {
	book := excelize.NewFile()
	must(t, book.SetSheetRow("Sheet1", "A1", &[]any{"Measured on", 2024, "at", 25.5}))
	percent, err := book.NewStyle(&excelize.Style{NumFmt: 9})
	must(t, err)
	for i, sheet := range []string{"25 °C", "cold"} {
		_, err := book.NewSheet(sheet)
		must(t, err)
		must(t, book.SetCellValue(sheet, "A1", "Sample 3, \"fresh\"; 1 2"))
		must(t, book.SetSheetRow(sheet, "C3", &[]any{"time\n(s)", "note", "correlation"}))
		for row, x := range logTimes(40, 0.01, 100) {
			must(t, book.SetSheetRow(sheet, fmt.Sprint("C", row+4), &[]any{x, strings.Repeat("see 1, 2", row%2), decay(2 + 18*float64(i))(x)}))
		}
		must(t, book.SetSheetRow(sheet, "H5", &[]any{"gap #2", 0.5}))
		must(t, book.SetCellStyle(sheet, "C4", "E43", percent))
	}
	content, err := book.WriteToBuffer()
	must(t, err)
	return content.Bytes()
}

func TestWorkbook(t *testing.T) {
	content := string(labBook(t))
	d := mustParse(t, content, Options{})
	checkCurve(t, d, 40)
	if d.columns.picks[yRole] != 4 || len(d.warnings) != 1 || !strings.Contains(d.warnings[0], `"25 °C", and left aside "Sheet1", "cold"`) {
		t.Errorf("columns %v, warnings %q", d.columns.picks, d.warnings)
	}
	expected{decayTime: 20, amplitude: 1}.check(t, mustLoad(t, content, Options{Sheet: "Cold"}).Summary)
}

// repack gives a workbook with one part replaced.
func repack(t testing.TB, content []byte, name string, part io.Reader) []byte {
	original, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	must(t, err)
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, file := range original.File {
		if file.Name != name {
			must(t, archive.Copy(file))
		}
	}
	w, err := archive.Create(name)
	must(t, err)
	_, err = io.Copy(w, part)
	must(t, err)
	must(t, archive.Close())
	return packed.Bytes()
}

const firstSheet = "xl/worksheets/sheet1.xml"

func TestLimits(t *testing.T) {
	content, err := os.ReadFile("testdata/sheet.xlsx")
	must(t, err)
	wide := "<worksheet><sheetData>" + strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 2000) + "</sheetData></worksheet>"
	huge := save(t, "huge.csv", "")
	must(t, os.Truncate(huge, maxFileMiB<<20+1))
	for want, path := range map[string]string{
		"unpacks to more than the limit of 128 MiB": save(t, "a.xlsx", string(repack(t, content, firstSheet, bytes.NewReader(make([]byte, maxUnpackedMiB<<20))))),
		"limit of 10000000 cells":                   save(t, "a.xlsx", string(repack(t, content, firstSheet, strings.NewReader(wide)))),
		"larger than the limit of 64 MiB":           huge,
		"limit of 10000 blocks":                     save(t, "a.txt", strings.Repeat("1 3\n2 2\n3 1\n&\n", 10_001)),
	} {
		if _, err := Load(path, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// checkParse checks that any bytes give finite, sorted samples, or an error that names the file.
func checkParse(t *testing.T, content []byte, choice uint8) {
	all := []Options{{}, siegert, dielectric, {Kind: "modulus", Y: "3"}, {Block: 2}, {Where: []string{"Set=0"}, From: "1"}, {X: "2", Errors: "1"}}
	s, err := all[int(choice)%len(all)].settings()
	must(t, err)
	d, err := parse("f", content, s)
	if err != nil {
		if !strings.HasPrefix(err.Error(), "f:") && !strings.HasPrefix(err.Error(), "f[") {
			t.Fatalf("an error without the file: %q", err)
		}
		return
	}
	for i, sample := range d.all() {
		if !(sample.X >= 0) || math.IsNaN(0*sample.X*sample.Y*sample.Error) || i > 0 && i < len(d.samples) && sample.X < d.samples[i-1].X {
			t.Fatalf("read %+v", d.all())
		}
	}
}

func FuzzText(f *testing.F) {
	paths, err := filepath.Glob("testdata/*")
	must(f, err)
	for i, path := range paths {
		content, err := os.ReadFile(path)
		must(f, err)
		f.Add(content[:min(len(content), 500)], uint8(i))
	}
	f.Add([]byte("t,c\n1,5\n2,4\n3,3\n4,2\n5,1\n\n# b\n1,9\n2,7\n3,5\n4,3\n5,1\n&\n\"a\nb\",1\n"), uint8(0))
	f.Fuzz(checkParse)
}

// FuzzWorkbook varies a sheet inside a sound archive, since few changes to the archive itself would get past its checksums.
func FuzzWorkbook(f *testing.F) {
	content, err := os.ReadFile("testdata/sheet.xlsx")
	must(f, err)
	sheet := `<worksheet><sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>time</t></is></c><c r="B1" t="s"><v>0</v></c></row>`
	for row := 2; row < 8; row++ {
		sheet += fmt.Sprintf(`<row r="%d"><c><v>%d</v></c><c s="1"><f>1/A1</f><v>0.%d</v></c></row>`, row, row, 9-row)
	}
	f.Add([]byte(sheet+"</sheetData></worksheet>"), uint8(0))
	f.Fuzz(func(t *testing.T, sheet []byte, choice uint8) {
		checkParse(t, repack(t, content, firstSheet, bytes.NewReader(sheet)), choice)
	})
}
