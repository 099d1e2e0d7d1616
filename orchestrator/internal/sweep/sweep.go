package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/topologies"
)

// Request asks for a sweep.
type Request struct {
	Source string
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
	// Warnings are those of the combinations, each given once.
	Warnings []string
	// Finished counts this shard's runs that an earlier start has done.
	Finished int

	request Request
	design  Design
	folder  *runner.Folder
	pending []cell
}

// Open checks every combination before anything is created, and then makes or reopens the folder.
func Open(request Request) (*Sweep, error) {
	s := &Sweep{request: request, design: Design{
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
	for i, c := range once.cells() {
		scenario, err := topologies.Load(s.request.Source, slices.Concat(s.request.Overrides, s.design.settings(c))...)
		if err != nil {
			return err
		}
		trial, err := runner.Prepare(scenario, s.request.Options)
		if err != nil {
			return err
		}
		for _, warning := range trial.Warnings() {
			if !slices.Contains(s.Warnings, warning) {
				s.Warnings = append(s.Warnings, warning)
			}
		}
		if i == 0 {
			s.design.Scenario, s.design.FirstSeed = trial.Plan.Name, trial.Plan.Seed
			if s.design.Digest, err = digest(scenario); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Sweep) openFolder() (err error) {
	s.Dir = s.request.Options.Out
	if s.request.Resume && s.Dir == "" {
		s.Dir = latestFolder(s.design)
	}
	switch {
	case s.Dir == "" || !IsFolder(s.Dir):
		s.folder, err = runner.NewFolder(s.Dir, s.design.Scenario+"-sweep", runsFolder, RunsFile, MeansFile, "report.html")
		if err != nil {
			return err
		}
		s.Dir = s.folder.Path
	case !s.request.Resume:
		return topologies.Place{File: "--out"}.Errorf("%s already holds a sweep; add --resume to go on with it, or name another folder", s.Dir)
	default:
		stored, err := readDesign(s.Dir)
		if err != nil {
			return err
		}
		if how := stored.differs(s.design); how != "" {
			return topologies.Place{File: "--resume"}.Errorf("%s holds another sweep: %s; repeat its command, or name another folder", s.Dir, how)
		}
		s.folder = &runner.Folder{Path: s.Dir}
		// The tables keep the runs of seeds that an earlier start asked for.
		stored.Seeds = max(stored.Seeds, s.design.Seeds)
		return writeJSON(filepath.Join(s.Dir, designFile), stored)
	}
	return writeJSON(filepath.Join(s.Dir, designFile), s.design)
}

// Pending counts the runs that Run has to do.
func (s *Sweep) Pending() int { return len(s.pending) }

// Run does the pending runs, and writes the tables of all that the folder then
// holds, also when the context has ended. It calls done after each run, from
// any goroutine, with a line to show if the run did not pass.
func (s *Sweep) Run(ctx context.Context, done func(trouble string)) (*Tables, error) {
	defer s.folder.GiveToCaller()
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(s.request.Options.Parallel(s.request.Jobs))
	for _, c := range s.pending {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			if running.Err() != nil {
				return nil
			}
			result, err := s.runCell(running, c)
			switch {
			case errors.As(err, new(*backend.HostError)):
				// Every other run would be refused in the same words.
				return err
			case running.Err() != nil:
			case err != nil:
				done(s.design.describe(c) + ": " + err.Error())
				return s.keepFailure(c, err)
			case result.Verdict != measure.Pass:
				done(fmt.Sprintf("%s: %s; see %s", s.design.describe(c), result.Verdict, cellDir(s.Dir, c)))
			default:
				done("")
			}
			return nil
		})
	}
	runErr := group.Wait()
	tables, err := Merge(s.Dir)
	if err != nil {
		return nil, err
	}
	return tables, errors.Join(runErr, tables.Write(s.Dir))
}

func (s *Sweep) runCell(ctx context.Context, c cell) (*measure.Result, error) {
	options := s.request.Options
	options.Out, options.Warn = cellDir(s.Dir, c), nil
	// What a stopped or failed attempt left would make the folder count as taken.
	if err := os.RemoveAll(options.Out); err != nil {
		return nil, err
	}
	overrides := slices.Concat(s.request.Overrides, s.design.settings(c), []string{fmt.Sprintf("seed=%d", c.seed)})
	return runner.RunOneOfMany(ctx, s.request.Source, overrides, options)
}

func (s *Sweep) keepFailure(c cell, cause error) error {
	dir := cellDir(s.Dir, c)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return writeJSON(filepath.Join(dir, failureFile), failure{runner.ErrorCode(cause), cause.Error()})
}
