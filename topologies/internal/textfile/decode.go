package textfile

import (
	"bytes"
	"fmt"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	byteOrderMark = []byte("\uFEFF")
	declaration   = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']`)
)

// containers are binary files that people mistake for text, by their first bytes.
var containers = []struct{ magic, advice string }{
	{"PK\x03\x04", "is a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "is an Office document; save the sheet as CSV"},
	{"\xfd7zXZ\x00", "is packed with xz; unpack it, or pack it with gzip"},
	{"\x28\xb5\x2f\xfd", "is packed with zstd; unpack it, or pack it with gzip"},
	{"BZh91AY", "is packed with bzip2; unpack it, or pack it with gzip"},
	{"\x1f\x8b", "is gzipped twice; unpack it once"},
}

// Decode gives UTF-8 with no byte-order mark and with lines that end in LF. It may overwrite data.
// The note, if any, says which encoding was assumed. Its errors are of type *Error, and name the file.
func Decode(file string, data []byte) (clean []byte, note string, err error) {
	for _, container := range containers {
		if bytes.HasPrefix(data, []byte(container.magic)) {
			return nil, "", &Error{File: file, Message: "the file " + container.advice}
		}
	}
	from := wideEncoding(data)
	if from == nil {
		if at := bytes.IndexByte(data, 0); at >= 0 {
			return nil, "", &Error{File: file, Line: lineOf(data, at), Message: "the file is binary, not text: it holds a zero byte"}
		}
		data = bytes.TrimPrefix(data, byteOrderMark)
		if !utf8.Valid(data) {
			if from = declaredEncoding(data); from == nil {
				data, note = assumeWindows1252(data)
			}
		}
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, "", &Error{File: file, Message: "cannot decode the text: " + err.Error()}
		}
	}
	for bytes.HasPrefix(data, byteOrderMark) {
		data = data[len(byteOrderMark):]
	}
	// DOS programs end a file with Ctrl-Z.
	return unixLines(bytes.TrimSuffix(data, []byte{0x1a})), note, nil
}

// wideEncoding finds UTF-16 and UTF-32 by their mark, and UTF-16 also by the zero bytes of ASCII letters.
func wideEncoding(data []byte) encoding.Encoding {
	has := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	var zeros [2]int
	head := data[:min(len(data), 256)&^1]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(i int) bool { return zeros[i] > len(head)/4 && zeros[1-i] == 0 }
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// declaredEncoding is the code page that an XML declaration names, or nil.
func declaredEncoding(data []byte) encoding.Encoding {
	if match := declaration.FindSubmatch(data[:min(len(data), 256)]); match != nil {
		if declared, err := htmlindex.Get(string(match[1])); err == nil && declared != unicode.UTF8 {
			return declared
		}
	}
	return nil
}

// assumeWindows1252 recodes the bytes that are not UTF-8, and keeps those that are, since an edited file may mix the
// two. Bytes cannot tell code pages apart, so the note says what was assumed.
func assumeWindows1252(data []byte) (recoded []byte, note string) {
	recoded = make([]byte, 0, len(data)+len(data)/16)
	for at := 0; at < len(data); {
		r, width := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && width == 1 {
			if r = charmap.Windows1252.DecodeByte(data[at]); note == "" {
				note = fmt.Sprintf("line %d is not UTF-8, so the file was read as Windows-1252; if names look wrong, save it as UTF-8",
					lineOf(data, at))
			}
		}
		recoded = utf8.AppendRune(recoded, r)
		at += width
	}
	return recoded, note
}

func lineOf(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte{'\n'}) }

// unixLines rewrites CRLF, the CRCRLF of a double conversion, and a bare CR, in place.
func unixLines(data []byte) []byte {
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	out := data[:0]
	for i, b := range data {
		if b == '\r' {
			if rest := data[i+1:]; bytes.HasPrefix(rest, []byte("\n")) || bytes.HasPrefix(rest, []byte("\r\n")) {
				continue
			}
			b = '\n'
		}
		out = append(out, b)
	}
	return out
}
