package sweep

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// What a sweep's folder holds.
const (
	designFile = "sweep.json"
	runsFolder = "runs"
	RunsFile   = "runs.csv"
	MeansFile  = "means.csv"
	// failureFile stands in a run's folder in place of a result.
	failureFile = "error.json"
	// lockFile, among the runs, lets several processes share the folder.
	lockFile = ".lock"
)

// entries lists all that a sweep writes in its folder.
var entries = []string{runsFolder, report.ChartsFolder, designFile, RunsFile, MeansFile, report.File}

const designVersion = 1

// IsFolder reports whether a folder is that of a sweep, or of a shard of one.
func IsFolder(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, designFile))
	return err == nil
}

func readDesign(dir string) (Design, error) {
	path := filepath.Join(dir, designFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return Design{}, topologies.Place{File: dir}.Errorf("not the folder of a sweep: %v", err)
	}
	design, err := decodeDesign(data)
	if err != nil {
		return Design{}, topologies.Place{File: path}.Errorf("%v", err)
	}
	return design, nil
}

func decodeDesign(data []byte) (design Design, err error) {
	if err := json.Unmarshal(data, &design); err != nil {
		return design, err
	}
	if design.Version != designVersion {
		return design, fmt.Errorf("version %d is not the one that this meshbed reads (%d)", design.Version, designVersion)
	}
	return design, design.check()
}

func writeJSON[T Design | failure](path string, value T) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return replaceFile(path, append(data, '\n'))
}

// replaceFile writes a file whole, or leaves it as it was.
func replaceFile(path string, data []byte) error {
	part := fmt.Sprintf("%s.%s.part", path, rand.Text())
	err := os.WriteFile(part, data, 0o666)
	if err == nil {
		err = os.Rename(part, path)
	}
	if err != nil {
		_ = os.Remove(part)
	}
	return err
}

// digest tells one scenario from another, wherever its files are kept.
func digest(scenario *topologies.Scenario) (string, error) {
	dir, err := os.MkdirTemp("", "meshbed-sweep-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	if err := scenario.Save(dir); err != nil {
		return "", err
	}
	sum := sha256.New()
	err = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		sum.Write(data)
		return err
	})
	return hex.EncodeToString(sum.Sum(nil)), err
}

// latestFolder returns the newest folder under runs/ that holds this sweep, or "".
func latestFolder(design Design) (latest string) {
	var newest time.Time
	paths, _ := filepath.Glob(filepath.Join(runner.DefaultParent, "*", designFile))
	for _, path := range paths {
		stored, err := readDesign(filepath.Dir(path))
		if err != nil || stored.differs(design) != "" {
			continue
		}
		if info, err := os.Stat(path); err == nil && info.ModTime().After(newest) {
			latest, newest = filepath.Dir(path), info.ModTime()
		}
	}
	return latest
}

// failure is why a run gave no result.
type failure struct {
	ExitCode int    `json:"exit_code"`
	Message  string `json:"message"`
}

// An outcome is what became of a cell. One that has not run has neither a result nor a failure.
type outcome struct {
	cell
	result  *result.Result
	failure *failure
}

// ended reports whether the cell ran to its end.
func (o outcome) ended() bool { return o.result != nil && o.result.Verdict != result.Interrupted }

// finished reports whether running the cell again would only repeat it. An invalid run tells of the host at that time.
func (o outcome) finished() bool { return o.ended() && o.result.Verdict != result.Invalid }

func cellDir(dir string, c cell) string { return filepath.Join(dir, runsFolder, c.name()) }

func readOutcome(dir string, c cell) outcome {
	o := outcome{cell: c}
	res, err := result.Read(cellDir(dir, c))
	switch {
	case err == nil:
		o.result = res
	case !errors.Is(err, fs.ErrNotExist):
		o.failure = &failure{runner.ExitInput, err.Error()}
	default:
		var stored failure
		if data, err := os.ReadFile(filepath.Join(cellDir(dir, c), failureFile)); err == nil && json.Unmarshal(data, &stored) == nil {
			o.failure = &stored
		}
	}
	return o
}
