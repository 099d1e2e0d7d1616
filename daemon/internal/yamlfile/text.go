package yamlfile

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

// clean undoes what editors and web pages do to a file: UTF-16, byte-order
// marks, line endings and no-break spaces. Bytes of a legacy code page become
// U+FFFD, which is harmless in a comment and refused in a value.
func clean(data []byte) string {
	text := string(data)
	if order := utf16Order(data); order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	return strings.Map(func(r rune) rune {
		switch r {
		case '\r':
			return '\n'
		case '\u00a0':
			return ' '
		case '\ufeff', '\u200b', '\x1a':
			return -1
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}

// utf16Order follows YAML 1.2 §5.2: a mark, or a first character in ASCII.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}) || data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}) || data[0] == 0:
		return binary.BigEndian
	}
	return nil
}
