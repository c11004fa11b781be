// Package textfile reads text, and columns of numbers, as people and their programs save them.
// Every error starts with the file's name and, where there is one, the line.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// File is a decoded text file.
type File struct {
	Path string
	// Text is UTF-8 without a byte-order mark. Its line ends are as written.
	Text string
	// Legacy says that some bytes were not Unicode, and were taken for Windows-1252.
	Legacy bool
}

// Read decodes the file at path, which may hold at most maxMiB mebibytes.
func Read(path string, maxMiB int) (*File, error) {
	data, err := ReadBytes(path, maxMiB)
	if err != nil {
		return nil, err
	}
	return Decode(path, data)
}

// ReadBytes gives the content of the file at path, which may hold at most maxMiB mebibytes.
func ReadBytes(path string, maxMiB int) ([]byte, error) {
	data, err := readAtMost(path, maxMiB)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

func readAtMost(path string, maxMiB int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	limit := int64(maxMiB) << 20
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MiB", maxMiB)
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1)) // a pipe has no size
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, err
}

// Decode takes UTF-8, UTF-16 or UTF-32 by the byte-order mark, UTF-16 also by its zero bytes, and any byte that is
// not UTF-8 for Windows-1252. The path serves only in messages.
func Decode(path string, data []byte) (*File, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		data, err = wide.NewDecoder().Bytes(data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, fmt.Errorf("%s: not a text file; save it as plain text or CSV", path)
	}
	file := &File{Path: path, Legacy: !utf8.Valid(data)}
	if file.Legacy {
		data = fromWindows1252(data)
	}
	file.Text = strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a") // DOS ended files with Ctrl-Z
	return file, nil
}

// wideEncoding gives the encoding of a file in UTF-16 or UTF-32, and otherwise nil.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var zeros [2]int
	head := data[:min(len(data), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zeros[0] == 0 && zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeros[1] == 0 && zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromWindows1252 keeps what is valid UTF-8, since a file edited on two systems holds both.
func fromWindows1252(data []byte) []byte {
	out := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out = utf8.AppendRune(out, r)
		data = data[size:]
	}
	return out
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Unix gives the text with every line ended by a line feed alone.
func (f *File) Unix() string {
	if !strings.Contains(f.Text, "\r") {
		return f.Text
	}
	return lineEnds.Replace(f.Text)
}
