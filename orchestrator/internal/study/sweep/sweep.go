package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/capture"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Request asks for a sweep.
type Request struct {
	Source string
	// Vet, if set, may refuse the scenario of a combination.
	Vet func(*topologies.Scenario) error
	// Overrides hold for every run.
	Overrides []string
	Axes      []Axis
	Seeds     int
	Shard     Shard
	Resume    bool
	// Jobs is how many runs go at once; 0 means as many as is safe.
	Jobs int
	// Options.Out is the sweep's folder.
	Options runner.Options
}

// Sweep is a request that has been checked and given its folder.
type Sweep struct {
	// Dir is the sweep's folder.
	Dir string
	// Warnings and Notes are those of the combinations, each given once.
	Warnings, Notes []string
	// Finished counts this shard's runs that an earlier start has done.
	Finished int

	request Request
	design  Design
	folder  *runner.Folder
	pending []cell
	loader  *topologies.Loader
	locks   locks
}

// Open checks every combination before anything is created, and then makes or reopens the folder.
func Open(request Request) (*Sweep, error) {
	s := &Sweep{request: request, loader: runner.NewLoader(), design: Design{
		Version: designVersion, Axes: append([]Axis{}, request.Axes...), Seeds: request.Seeds,
		Backend: request.Options.Backend, Medium: request.Options.Medium,
	}}
	if err := s.design.check(); err != nil {
		return nil, err
	}
	if err := s.checkCombinations(); err != nil {
		return nil, err
	}
	if err := s.openFolder(); err != nil {
		return nil, err
	}
	for position, c := range s.design.cells() {
		switch {
		case !request.Shard.has(position):
		case request.Resume && readOutcome(s.Dir, c).finished():
			s.Finished++
		default:
			s.pending = append(s.pending, c)
		}
	}
	return s, nil
}

func (s *Sweep) checkCombinations() error {
	once := s.design
	once.Seeds = 1
	imports := sha256.New()
	for i, c := range once.cells() {
		scenario, err := s.loader.Load(s.request.Source, slices.Concat(s.request.Overrides, s.design.settings(c))...)
		if err == nil && s.request.Vet != nil {
			err = s.request.Vet(scenario)
		}
		if err != nil {
			return err
		}
		trial, err := runner.Prepare(scenario, s.request.Options)
		if err != nil {
			return err
		}
		s.Warnings, s.Notes = union(s.Warnings, trial.Warnings()), union(s.Notes, trial.Plan.Notes)
		imported, err := scenario.Imports()
		if err != nil {
			return err
		}
		imports.Write([]byte(imported + "\n"))
		if i == 0 {
			s.design.Scenario, s.design.FirstSeed = trial.Plan.Name, trial.Plan.Seed
			if s.design.Digest, err = digest(scenario); err != nil {
				return err
			}
		}
	}
	s.design.Imports, s.design.Notes = hex.EncodeToString(imports.Sum(nil)), s.Notes
	return nil
}

func union(known, more []string) []string {
	for _, text := range more {
		if !slices.Contains(known, text) {
			known = append(known, text)
		}
	}
	return known
}

func (s *Sweep) openFolder() (err error) {
	s.Dir = s.request.Options.Out
	if s.request.Resume && s.Dir == "" {
		s.Dir = latestFolder(s.design)
	}
	switch {
	case s.Dir == "" || !IsFolder(s.Dir):
		s.folder, err = runner.NewFolder(s.Dir, s.design.Scenario+"-sweep", entries...)
		if err != nil {
			return err
		}
		s.Dir = s.folder.Path
	case !s.request.Resume:
		return topologies.Place{File: "--out"}.Errorf("%s already holds a sweep; add --resume to go on with it, or name another folder", s.Dir)
	default:
		if _, err := s.storedDesign(); err != nil {
			return err
		}
		s.folder = runner.OpenFolder(s.Dir, entries...)
	}
	if s.locks, err = openLocks(s.Dir); err != nil {
		return err
	}
	s.locks.wait(context.Background(), tablesLock)
	defer s.locks.release(tablesLock)
	design := s.design
	if stored, err := s.storedDesign(); err == nil {
		// The tables keep the runs of seeds that an earlier start asked for.
		design.Seeds = max(design.Seeds, stored.Seeds)
	}
	return writeJSON(filepath.Join(s.Dir, designFile), design)
}

// storedDesign returns the folder's design, if that is this sweep's.
func (s *Sweep) storedDesign() (Design, error) {
	stored, err := readDesign(s.Dir)
	if how := stored.differs(s.design); err == nil && how != "" {
		err = topologies.Place{File: "--resume"}.Errorf("%s holds another sweep: %s; repeat its command, or name another folder", s.Dir, how)
	}
	return stored, err
}

// Pending counts the runs that Run has to do.
func (s *Sweep) Pending() int { return len(s.pending) }

// Run does the pending runs, and writes the tables of all that the folder then
// holds, also when the context has ended. It calls done after each run, from
// any goroutine, with a line to show if the run did not pass.
func (s *Sweep) Run(ctx context.Context, done func(trouble string)) (*Tables, error) {
	defer s.folder.GiveToCaller()
	defer s.locks.file.Close()
	// The runs that another process is doing are waited for at the end, and done if it gave up.
	var (
		mu    sync.Mutex
		taken []cell
	)
	runErr := s.each(ctx, s.pending, done, func(_ context.Context, c cell) bool {
		free := s.locks.try(cellLock(s.design, c))
		if !free {
			mu.Lock()
			defer mu.Unlock()
			taken = append(taken, c)
		}
		return free
	})
	if runErr == nil {
		runErr = s.each(ctx, taken, done, func(ctx context.Context, c cell) bool { return s.locks.wait(ctx, cellLock(s.design, c)) })
	}
	s.locks.wait(context.Background(), tablesLock)
	tables, err := Merge(s.Dir)
	if err != nil {
		return nil, err
	}
	return tables, cmp.Or(runErr, tables.Write(s.Dir))
}

// each does those of some runs whose lock it gets.
func (s *Sweep) each(ctx context.Context, cells []cell, done func(trouble string), lock func(context.Context, cell) bool) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(s.request.Options.Parallel(s.request.Jobs))
	for _, c := range cells {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			if running.Err() != nil || !lock(running, c) {
				return nil
			}
			defer s.locks.release(cellLock(s.design, c))
			res, err := s.runCell(running, c)
			switch {
			case errors.As(err, new(*result.HostError)):
				// Every other run would be refused in the same words.
				return err
			case running.Err() != nil:
			case err != nil:
				done(s.design.describe(c) + ": " + err.Error())
				return s.keepFailure(c, err)
			case res.Verdict != result.Pass:
				done(fmt.Sprintf("%s: %s; see %s", s.design.describe(c), res.Verdict, cellDir(s.Dir, c)))
			default:
				done("")
			}
			return nil
		})
	}
	return group.Wait()
}

func (s *Sweep) runCell(ctx context.Context, c cell) (*result.Result, error) {
	if meanwhile := readOutcome(s.Dir, c); meanwhile.finished() {
		return meanwhile.result, nil
	}
	options := s.request.Options
	options.Out, options.Warn = cellDir(s.Dir, c), nil
	runner.OpenFolder(options.Out, failureFile, capture.File, capture.DissectorFile).Discard()
	overrides := slices.Concat(s.request.Overrides, s.design.settings(c), []string{fmt.Sprintf("seed=%d", c.seed)})
	return runner.RunOneOfMany(ctx, s.loader, s.request.Source, overrides, options)
}

func (s *Sweep) keepFailure(c cell, cause error) error {
	dir := cellDir(s.Dir, c)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return writeJSON(filepath.Join(dir, failureFile), failure{runner.ErrorCode(cause), cause.Error()})
}
