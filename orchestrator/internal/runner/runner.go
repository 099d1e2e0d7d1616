// Package runner takes one scenario to a verdict: it checks the plan, makes the
// result folder, hands the job to a back end, judges what comes back and saves it.
package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/docker"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/netns"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/capture"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/internal/virtual"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Options are orchestrator.Options, where each field is described.
type Options struct {
	Backend, Medium, Out string
	Pcap                 bool
	Progress             func(result.Progress)
	Warn, Note           func(string)
	NoFolder             bool
}

// A backEnd refuses the plans that it cannot honour, and runs the others.
type backEnd struct {
	check func(plan *topologies.Plan, medium string) error
	run   func(context.Context, backend.Job) (*result.Result, error)
}

var backEnds = map[string]backEnd{
	backend.Netns:   {netns.Check, netns.Run},
	backend.Docker:  {docker.Check, docker.Run},
	backend.Virtual: {virtual.Check, virtual.Run},
}

// Trial is a scenario that has been checked for a back end, ready to run.
type Trial struct {
	Plan     *topologies.Plan
	scenario *topologies.Scenario
	options  Options
	// live is the job's Live socket.
	live *os.File
}

// Prepare plans a scenario and refuses all that can be refused without creating anything.
func Prepare(scenario *topologies.Scenario, options Options) (*Trial, error) {
	options.Backend, options.Medium = cmp.Or(options.Backend, backend.Netns), cmp.Or(options.Medium, backend.Auto)
	if options.Progress == nil {
		options.Progress = func(result.Progress) {}
	}
	if options.Warn == nil {
		options.Warn = func(string) {}
	}
	if options.Note == nil {
		options.Note = func(string) {}
	}
	chosen, known := backEnds[options.Backend]
	if !known {
		return nil, topologies.Place{File: "Options.Backend"}.Errorf("no back end %q; choose netns, docker or virtual", options.Backend)
	}
	if m := options.Medium; m != backend.Auto && m != backend.Netem && m != backend.Air {
		return nil, topologies.Place{File: "Options.Medium"}.Errorf("no medium %q; choose auto, netem or air", m)
	}
	if options.NoFolder && (options.Out != "" || options.Pcap) {
		return nil, topologies.Place{File: "Options.NoFolder"}.Errorf("Options.Out and Options.Pcap need a result folder; leave them or this unset")
	}
	plan, err := scenario.Plan()
	if err != nil {
		return nil, err
	}
	if err := measure.CheckExpectations(plan); err != nil {
		return nil, err
	}
	if err := chosen.check(plan, options.Medium); err != nil {
		return nil, err
	}
	return &Trial{Plan: plan, scenario: scenario, options: options}, nil
}

// Run carries the trial out and writes its result folder. When the context
// ends first, the result holds what was measured and says interrupted. It can
// come with an error: of a file that is missing, or of what cut the run short.
func (t *Trial) Run(ctx context.Context) (*result.Result, error) {
	if t.options.NoFolder {
		return t.runWithoutFolder(ctx)
	}
	folder, err := t.makeFolder()
	if err != nil {
		return nil, err
	}
	defer folder.GiveToCaller()
	job, err := t.job(folder.Path)
	if err = cmp.Or(err, measure.Reserve(folder.Path, t.Plan)); err != nil {
		folder.Discard()
		return nil, unwritten(err)
	}
	var began atomic.Bool
	job.Progress = func(p result.Progress) { began.Store(true); t.options.Progress(p) }
	res, err := t.carryOut(ctx, job)
	if res == nil {
		if !began.Load() && (ErrorCode(err) == ExitInput || errors.As(err, new(*result.HostError))) {
			folder.Discard()
		}
		return nil, err
	}
	res.Dir = folder.Path
	if err != nil && res.Verdict != result.Interrupted {
		res.Notes = append(res.Notes, "The figures are whole, but not every file could be written: "+err.Error())
	}
	return res, unwritten(cmp.Or(err, res.Save(folder.Path), writeReport(res)))
}

// runWithoutFolder leaves no file. Real nodes need a place for their logs, and get a temporary one.
func (t *Trial) runWithoutFolder(ctx context.Context) (*result.Result, error) {
	if t.options.Backend == backend.Virtual {
		return t.Simulate(ctx)
	}
	dir, err := os.MkdirTemp("", "meshbed-run-")
	if err != nil {
		return nil, &result.HostError{Cause: "cannot make a folder for the nodes' files: " + err.Error(), Fix: "set TMPDIR to a folder that you may write to"}
	}
	temporary := *t
	temporary.options.NoFolder, temporary.options.Out = false, dir
	res, err := temporary.Run(ctx)
	if res != nil {
		res.Dir = ""
	}
	return res, cmp.Or(err, os.RemoveAll(dir))
}

func writeReport(res *result.Result) error {
	recorded, err := timeline.Load(res.Dir)
	return cmp.Or(err, report.WriteRun(res.Dir, res, recorded))
}

// unwritten gives the error of a full disk its fix.
func unwritten(err error) error {
	for _, full := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		// What comes from a supervisor is only text.
		if err != nil && strings.HasSuffix(err.Error(), full.Error()) {
			return &result.HostError{Cause: err.Error(), Fix: "free some disk space, or name a folder on another disk with Options.Out"}
		}
	}
	return err
}

// Simulate runs a trial on the virtual back end and writes nothing.
func (t *Trial) Simulate(ctx context.Context) (*result.Result, error) {
	return t.carryOut(ctx, backend.Job{Plan: t.Plan, Medium: t.options.Medium, Progress: t.options.Progress, Warn: t.options.Warn})
}

// LabLog takes the output of a detached lab, in its result folder.
const LabLog = "lab.log"

// Entries lists all that the trial may write in its result folder.
func (t *Trial) Entries() []string {
	entries := []string{"nodes", timeline.File}
	if t.options.Pcap {
		entries = append(entries, capture.File, capture.DissectorFile)
	}
	if t.Plan.Format != "" && t.Plan.Format != "generator" {
		entries = append(entries, "source")
	}
	if t.live != nil {
		entries = append(entries, LabLog)
	}
	return slices.Concat(entries, []string{report.ChartsFolder, report.File, "scenario.yaml"}, measure.Files())
}

func (t *Trial) makeFolder() (*Folder, error) {
	folder, err := NewFolder(t.options.Out, t.Plan.Name, t.Entries()...)
	if err != nil {
		return nil, err
	}
	if err := t.scenario.Save(folder.Path); err != nil {
		folder.Discard()
		return nil, unwritten(fmt.Errorf("saving the scenario: %w", err))
	}
	return folder, nil
}

func (t *Trial) job(dir string) (backend.Job, error) {
	dir, err := filepath.Abs(dir)
	o := t.options
	return backend.Job{Plan: t.Plan, Backend: o.Backend, Medium: o.Medium, Dir: dir, Pcap: o.Pcap, Timeline: true, Live: t.live, Progress: o.Progress, Warn: o.Warn, Note: o.Note}, err
}

func (t *Trial) carryOut(ctx context.Context, job backend.Job) (*result.Result, error) {
	began := time.Now()
	for _, warning := range t.Warnings() {
		job.Warn(warning)
	}
	res, err := backEnds[t.options.Backend].run(ctx, job)
	if res == nil && job.Dir != "" {
		// A supervisor that was killed has left its last figures.
		res, _ = result.ReadPartial(job.Dir)
	}
	if res == nil {
		return nil, err
	}
	if err != nil && res.Verdict == result.Interrupted {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		if !slices.Contains(res.Problems, cause) {
			res.Problems = append(res.Problems, cause)
		}
	}
	res.Host.WallS = time.Since(began).Seconds()
	measure.Judge(res, t.Plan)
	return res, err
}

// Warnings says what the user should know before the trial runs.
func (t *Trial) Warnings() []string {
	const longWait = 5 * time.Minute
	warnings := slices.Concat(t.Plan.Warnings, measure.ExpectationWarnings(t.Plan))
	if t.options.Backend == backend.Virtual || t.live != nil || t.Plan.Duration < longWait {
		return warnings
	}
	shorter := "--duration"
	if t.Plan.Replay {
		shorter = "--set topology.speedup=10, --set topology.from=TIME and topology.until=TIME, or --duration"
	}
	return append(warnings, fmt.Sprintf("this run takes %v of real time; shorten it with %s, or use Options.Backend virtual",
		t.Plan.Duration.Round(time.Second), shorter))
}
