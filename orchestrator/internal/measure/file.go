package measure

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// ResultFile is the name of the result in a result folder.
const ResultFile = "result.json"

// Encode writes the result as indented JSON.
func (r *Result) Encode(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}

// Save writes result.json in a folder. The file appears whole or not at all.
func (r *Result) Save(dir string) error {
	path := filepath.Join(dir, ResultFile)
	file, err := os.Create(path + ".part")
	if err != nil {
		return err
	}
	if err := errors.Join(r.Encode(file), file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return os.Rename(file.Name(), path)
}

// ReadResult reads result.json from a folder.
func ReadResult(dir string) (*Result, error) {
	path := filepath.Join(dir, ResultFile)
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
