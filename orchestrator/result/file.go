package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"

	"github.com/meshbed/meshbed/orchestrator/internal/format/whole"
)

// The files of a result folder that hold a Result.
const (
	// File is that of a run that has ended.
	File = "result.json"
	// PartialFile has the figures so far. It stays only if the run was killed.
	PartialFile = "partial.json"
)

// Encode writes the result as indented JSON.
func (r *Result) Encode(w io.Writer) error {
	var compact, indented bytes.Buffer
	if err := r.gaps().encode(&compact, reflect.ValueOf(*r)); err != nil {
		return err
	}
	if err := json.Indent(&indented, bytes.TrimSpace(compact.Bytes()), "", "  "); err != nil {
		return err
	}
	_, err := w.Write(append(indented.Bytes(), '\n'))
	return err
}

// Save writes result.json in a folder. The file appears whole or not at all.
func (r *Result) Save(dir string) error {
	if err := whole.Write(filepath.Join(dir, File), r.Encode); err != nil {
		return err
	}
	if err := os.Remove(filepath.Join(dir, PartialFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Read reads result.json from a folder.
func Read(dir string) (*Result, error) { return read(dir, File) }

func read(dir, name string) (*Result, error) {
	path := filepath.Join(dir, name)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	res, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	res.Dir = dir
	return res, nil
}

// Decode reads what Encode wrote, in this or any earlier release.
func Decode(data []byte) (*Result, error) {
	var res Result
	if err := json.Unmarshal(data, &res); err != nil {
		return nil, fmt.Errorf("not a result of meshbed: %w", err)
	}
	switch {
	case res.Version < 1 || res.Verdict == "":
		return nil, errors.New("not a result of meshbed: it has no version or no verdict")
	case res.Version > FormatVersion:
		return nil, fmt.Errorf("version %d is newer than this meshbed reads (%d); upgrade it", res.Version, FormatVersion)
	}
	return &res, nil
}

// ReadPartial reads what a run that was killed had last saved.
func ReadPartial(dir string) (*Result, error) { return read(dir, PartialFile) }
