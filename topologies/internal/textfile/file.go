// Package textfile reads files as people save them, gzipped or in another encoding, and
// gives clean UTF-8 within a size limit. It reads each file once, and defines the error
// that names a place in one. It knows nothing of what the text means.
package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
)

// MiB is the unit in which limits are stated.
const MiB = 1 << 20

// Error is a fault in a file. Line and Column count from 1, and are 0 where they are unknown.
type Error struct {
	File         string
	Line, Column int
	Message      string
}

func (e *Error) Error() string {
	switch {
	case e.Line == 0:
		return fmt.Sprintf("%s: %s", e.File, e.Message)
	case e.Column == 0:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// Files reads each file once, and then answers from memory, so that what is read
// through it stays the same whatever happens on the disk. Its zero value is
// ready, and it is safe for concurrent use.
type Files struct {
	mu      sync.Mutex
	infos   map[string]answer[fs.FileInfo]
	folders map[string]answer[[]fs.DirEntry]
	content map[string]answer[[]byte]
}

type answer[T any] struct {
	value T
	err   error
}

func once[T any](f *Files, known *map[string]answer[T], path string, ask func(string) (T, error)) (T, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	a, asked := (*known)[path]
	if !asked {
		if a.value, a.err = ask(path); *known == nil {
			*known = map[string]answer[T]{}
		}
		(*known)[path] = a
	}
	return a.value, a.err
}

// Stat is os.Stat.
func (f *Files) Stat(path string) (fs.FileInfo, error) { return once(f, &f.infos, path, os.Stat) }

// ReadDir is os.ReadDir.
func (f *Files) ReadDir(path string) ([]fs.DirEntry, error) {
	return once(f, &f.folders, path, os.ReadDir)
}

// Read gives the text of a file of at most limit bytes, packed or unpacked. See Load and Decode.
func (f *Files) Read(path string, limit int) (clean []byte, note string, err error) {
	data, err := f.Load(path, limit)
	if err != nil {
		return nil, "", err
	}
	return Decode(path, data)
}

// Load gives the bytes of a regular file, unpacked if it is gzipped. Its errors are of type *Error.
func (f *Files) Load(path string, limit int) ([]byte, error) {
	data, err := f.Raw(path, limit)
	if err == nil {
		data, err = unpack(slices.Clone(data), limit)
	}
	if err != nil {
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err
		}
		return nil, &Error{File: path, Message: err.Error()}
	}
	return data, nil
}

// Raw gives the bytes of a regular file as they are stored. The caller must not change them.
func (f *Files) Raw(path string, limit int) ([]byte, error) {
	// Opening a FIFO would block, and a device may never end.
	info, err := f.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("is a folder, not a file")
	case !info.Mode().IsRegular():
		return nil, errors.New("is a pipe or a device; save its content to a file first")
	case info.Size() > int64(limit):
		return nil, fmt.Errorf("the file is larger than the limit of %s", size(limit))
	}
	return once(f, &f.content, path, func(path string) ([]byte, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		data := make([]byte, info.Size())
		_, err = io.ReadFull(file, data)
		return data, err
	})
}

// unpack inflates twice: the first pass only counts, so that a bomb costs no memory.
func unpack(data []byte, limit int) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		return data, nil
	}
	damaged := func(err error) error { return fmt.Errorf("the gzip data is damaged or cut short: %w", err) }
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, damaged(err)
	}
	length, err := io.Copy(io.Discard, io.LimitReader(reader, int64(limit)+1))
	if err != nil {
		return nil, damaged(err)
	}
	if length > int64(limit) {
		return nil, fmt.Errorf("unpacked, the file is larger than the limit of %s", size(limit))
	}
	if err := reader.Reset(bytes.NewReader(data)); err != nil {
		return nil, damaged(err)
	}
	unpacked := make([]byte, length)
	if _, err := io.ReadFull(reader, unpacked); err != nil {
		return nil, damaged(err)
	}
	return unpacked, nil
}

func size(limit int) string {
	if limit%MiB == 0 {
		return fmt.Sprintf("%d MiB", limit/MiB)
	}
	return fmt.Sprintf("%d bytes", limit)
}
