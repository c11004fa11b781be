package tables

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/parquet/compress"
)

func TestAStreamHasTheBytesOfOneFrameAndIsReadByGroups(t *testing.T) {
	f := randomFrame(Regions, 2*groupRows+5)
	want, err := Format2.Encode(f, pointOf)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	w := Format2.NewParquet(&out, Regions, pointOf)
	for cuts := []int{0, 7, 7, 1000, 2*groupRows + 1, f.Len()}; len(cuts) > 1; cuts = cuts[1:] {
		if err := w.Write(f.slice(cuts[0], cuts[1])); err != nil {
			t.Fatal(err)
		}
	}
	if out.Len() < len(want)*9/10 {
		t.Errorf("only %d of %d bytes were written before Close", out.Len(), len(want))
	}
	if err := w.Close(); err != nil || !bytes.Equal(out.Bytes(), want) {
		t.Fatalf("other bytes than Encode's, or %v", err)
	}

	file, err := Open(Regions, want)
	if err != nil || file.Groups() != 3 {
		t.Fatal(file, err)
	}
	whole, _ := Decode(Regions, want)
	for _, i := range []int{2, 0, 1} {
		got, err := file.Group(i)
		if err != nil || !got.Equal(whole.slice(i*groupRows, min((i+1)*groupRows, whole.Len()))) {
			t.Errorf("group %d has other rows, or %v", i, err)
		}
	}
}

// fullDisk takes so many bytes.
type fullDisk int

var errFull = errors.New("disk full")

func (d *fullDisk) Write(data []byte) (int, error) {
	*d -= fullDisk(len(data))
	if *d < 0 {
		return 0, errFull
	}
	return len(data), nil
}

func TestAFailedWriteIsReported(t *testing.T) {
	f := randomFrame(Series, 100)
	data, _ := Encode(f, pointOf)
	for _, room := range []fullDisk{0, 100, fullDisk(len(data) / 2), fullDisk(len(data) - 1)} {
		w := Format1.NewParquet(&room, Series, pointOf)
		if err := errors.Join(w.Write(f), w.Close()); !errors.Is(err, errFull) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAFileWithoutRowsIsValid(t *testing.T) {
	var out bytes.Buffer
	if err := LatestFormat.NewParquet(&out, Stages, pointOf).Close(); err != nil {
		t.Fatal(err)
	}
	if f, err := Decode(Stages, out.Bytes()); err != nil || f.Len() != 0 {
		t.Error(f, err)
	}
}

func TestFormat2AddsOnlyTheLifetime(t *testing.T) {
	header := func(newCSV func(io.Writer, *Table, PointOf) Exporter, table *Table) []string {
		var out strings.Builder
		if err := newCSV(&out, table, pointOf).Close(); err != nil {
			t.Fatal(err)
		}
		return strings.Split(strings.TrimSpace(out.String()), ",")
	}
	for _, table := range All() {
		want := header(NewCSV, table)
		if table == Points {
			want = slices.Insert(want, slices.Index(want, "eps_mean"), "disorder_lifetime")
		}
		if got := header(Format2.NewCSV, table); !slices.Equal(got, want) {
			t.Errorf("%s has %v, want %v", table.Name, got, want)
		}
	}
}

func TestArrowKeepsItsOwnCodec(t *testing.T) {
	codec, err := compress.GetCodec(compress.Codecs.Zstd)
	if name := fmt.Sprintf("%T", codec); err != nil || !strings.HasPrefix(name, "compress.") {
		t.Errorf("the program's zstd codec is a %s, or %v", name, err)
	}
}
