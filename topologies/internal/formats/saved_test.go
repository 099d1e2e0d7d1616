package formats

import (
	"bytes"
	"compress/gzip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func gzipped(content string) string {
	var packed bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = writer.Write([]byte(content))
	_ = writer.Close()
	return packed.String()
}

func TestSamplesSavedAgainReadTheSame(t *testing.T) {
	encoded := func(e encoding.Encoding) func(string) string {
		return func(content string) string {
			out, err := e.NewEncoder().String(content)
			if err != nil {
				t.Fatal(err)
			}
			return out
		}
	}
	forms := map[string]func(string) string{
		"gzip":             gzipped,
		"byte-order mark":  func(s string) string { return "\uFEFF" + s },
		"UTF-16":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"unmarked UTF-16":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":     encoded(charmap.Windows1252),
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"CR":               strings.NewReplacer("\n", "\r").Replace,
		"trailing blanks":  strings.NewReplacer("\n", " \n").Replace,
		"empty rows":       func(s string) string { return "\n" + strings.ReplaceAll(s, "\n", "\n\n") },
		"no final newline": strings.TrimSpace,
	}
	folder := t.TempDir()
	writeFile(t, folder, "walk.scen", string(readFile(t, "testdata/walk.scen")))
	for name, want := range samples {
		if name == snapshots {
			continue
		}
		content := string(readFile(t, filepath.Join("testdata", name)))
		for form, save := range forms {
			topology, err := Read(writeFile(t, folder, "saved", save(content)), model.Options{Quality: true})
			if err != nil {
				t.Errorf("%s with %s: %v", name, form, err)
			} else if got := describe(topology); got != want {
				t.Errorf("%s with %s gives\n%swant\n%s", name, form, got, want)
			}
		}
	}
}
