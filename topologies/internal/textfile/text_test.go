package textfile

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecodeGivesCleanUTF8(t *testing.T) {
	for saved, want := range map[string]string{
		"\xef\xbb\xbfé\r\nb\rc\r\r\n\x1a":             "é\nb\nc\n",
		"\xff\xfe\xe9\x00\r\x00\n\x00":                "é\n",
		"\xfe\xff\x00\xe9":                            "é",
		"a\x00b\x00":                                  "ab",
		"\xff\xfe\x00\x00\xe9\x00\x00\x00":            "é",
		"<?xml version='1.0' encoding='KOI8-R'?>\xc4": "<?xml version='1.0' encoding='KOI8-R'?>д",
	} {
		if got, note, err := Decode("f", []byte(saved)); string(got) != want || note != "" || err != nil {
			t.Errorf("%q gives %q, %q, %v; want %q", saved, got, note, err, want)
		}
	}
}

func TestAnAssumedCodePageIsNoted(t *testing.T) {
	got, note, err := Decode("f", []byte("ü\ncaf\xe9 \x80"))
	if string(got) != "ü\ncafé €" || !strings.HasPrefix(note, "line 2 is not UTF-8") || err != nil {
		t.Errorf("got %q, %q, %v", got, note, err)
	}
}

func TestRead(t *testing.T) {
	const limit = 100
	pack := func(content string) string {
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		_, _ = writer.Write([]byte(content))
		_ = writer.Close()
		return packed.String()
	}
	path := filepath.Join(t.TempDir(), "f")
	full := strings.Repeat("x", limit)
	for content, want := range map[string]string{
		full:                        full,
		pack(full):                  full,
		pack("a") + pack("b"):       "ab",
		full + "x":                  "f: the file is larger than the limit of 100 bytes",
		pack(full + "x"):            "f: unpacked, the file is larger than the limit",
		pack(full)[:15]:             "f: the gzip data is damaged or cut short",
		pack(pack("a")):             "gzipped twice",
		"some text\nthen \x00 zero": "f:2: the file is binary",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, _, err := new(Files).Read(path, limit)
		if err == nil && string(got) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %q, %v; want %q", content, got, err, want)
		}
	}
	if _, _, err := new(Files).Read(os.DevNull, limit); err == nil || !strings.Contains(err.Error(), "a pipe or a device") {
		t.Errorf("a device gives %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Add([]byte("<?xml encoding='shift_jis'?>\x83\x65\r\n"))
	f.Add([]byte("\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		data, err := unpack(bytes.Clone(data), MiB)
		if err != nil {
			return
		}
		clean, _, err := Decode("f", data)
		if err == nil && (!utf8.Valid(clean) || bytes.ContainsRune(clean, '\r') || bytes.HasPrefix(clean, byteOrderMark)) {
			t.Fatalf("%q is not clean", clean)
		}
	})
}
