package measure

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"

	"github.com/meshbed/meshbed/topologies"
)

// The files of a result folder that hold a Result.
const (
	// ResultFile is that of a run that has ended.
	ResultFile = "result.json"
	// PartialFile has the figures so far. It stays only if the run was killed.
	PartialFile = "partial.json"
)

// unfinished ends the name of a file that is being written.
const unfinished = ".part"

// Files lists all that Save, SavePartial and Reserve may put in a folder.
func Files() []string {
	return []string{ResultFile + unfinished, PartialFile + unfinished, PartialFile, ResultFile}
}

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

// Reserve takes the disk space that Save is likely to need for the result of a plan,
// so that a run which fills the disk still has room for its figures.
func Reserve(dir string, plan *topologies.Plan) error {
	const base, perEntry, perCommand = 32 << 10, 700, 80 << 10
	size := base + perEntry*(len(plan.Nodes)+len(plan.Flows)+len(plan.Events)+len(plan.Expectations))
	commands := 0
	for _, event := range plan.Events {
		if event.Action == topologies.Run {
			commands++
		}
	}
	return os.WriteFile(filepath.Join(dir, ResultFile+unfinished), make([]byte, size+perCommand*min(commands, 100)), 0o666)
}

// Save writes result.json in a folder. The file appears whole or not at all.
func (r *Result) Save(dir string) error {
	if err := r.write(filepath.Join(dir, ResultFile)); err != nil {
		return err
	}
	if err := os.Remove(filepath.Join(dir, PartialFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// SavePartial is Save for a run that is still going on.
func SavePartial(r *Result, dir string) error { return r.write(filepath.Join(dir, PartialFile)) }

func (r *Result) write(path string) error {
	var text bytes.Buffer
	if err := r.Encode(&text); err != nil {
		return err
	}
	// Truncating comes last, since that gives up what Reserve took.
	file, err := os.OpenFile(path+unfinished, os.O_WRONLY|os.O_CREATE, 0o666)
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

// ReadResult reads result.json from a folder.
func ReadResult(dir string) (*Result, error) { return read(dir, ResultFile) }

// ReadPartial reads what a run that was killed had last saved.
func ReadPartial(dir string) (*Result, error) { return read(dir, PartialFile) }

func read(dir, name string) (*Result, error) {
	path := filepath.Join(dir, name)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	result, err := decodeResult(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	result.Dir = dir
	return result, nil
}

func decodeResult(data []byte) (*Result, error) {
	var result Result
	if err := json.Unmarshal(data, &result); err != nil {
		return nil, fmt.Errorf("not a result of meshbed: %w", err)
	}
	switch {
	case result.Version < 1 || result.Verdict == "":
		return nil, errors.New("not a result of meshbed: it has no version or no verdict")
	case result.Version > FormatVersion:
		return nil, fmt.Errorf("version %d is newer than this meshbed reads (%d); upgrade it", result.Version, FormatVersion)
	}
	return &result, nil
}
