// Package whole writes a file so that it appears whole or not at all.
package whole

import (
	"bytes"
	"cmp"
	"io"
	"os"
)

// Suffix ends the name of a file that is being written.
const Suffix = ".part"

// Write replaces a file. It reuses the disk space of an unfinished one.
func Write(path string, encode func(io.Writer) error) error {
	var text bytes.Buffer
	if err := encode(&text); err != nil {
		return err
	}
	// Truncating comes last, since that gives up space that was reserved.
	file, err := os.OpenFile(path+Suffix, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(text.Bytes())
	if err := cmp.Or(err, file.Truncate(int64(text.Len())), file.Close()); err != nil {
		_ = os.Remove(file.Name())
		return err
	}
	return os.Rename(file.Name(), path)
}
